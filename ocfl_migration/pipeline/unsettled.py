"""Which stored index lines have a failure that may have passed by now."""

from ..indexer.actions import obstacle_to
from ..indexer.failures import unsettled
from ..records.config import ACTIONS
from ..records.read import Records


def unsettled_lines(records: Records) -> dict[str, list[str]]:
    """The content paths that wait for each action. Only actions that the config names and we have count."""
    wanted = {"siegfried", *records.configs.actions}.intersection(ACTIONS)
    stored = records.obj.inventory.digest_of
    by_action: dict[str, list[str]] = {}
    for path, entry in records.index.items():
        if entry.errors and path in stored:
            for action in sorted(unsettled(entry) & wanted):
                by_action.setdefault(action, []).append(path)
    return by_action


def can_be_settled(records: Records) -> bool:
    """Whether some line waits for an action that this machine is set up for."""
    return any(not obstacle_to(action) for action in unsettled_lines(records))
