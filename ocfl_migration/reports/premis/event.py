"""An event and an agent, as PREMIS has them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ...records.read import Records
from ..markup import Markup, element
from .identifiers import identifier
from .vocabularies import term

_ROLES = {"person": "implementer", "software": "executing program"}


class Agent(NamedTuple):
    """A person, or a program in one version."""

    type: Literal["person", "software"]
    name: str
    version: str = ""
    address: str = ""

    @property
    def id(self) -> str:
        """What events call it."""
        return " ".join(filter(None, (self.name, self.version)))

    def markup(self, addresses: Iterable[str]) -> Markup:
        """Its `agent` element, with all the addresses that were given for this name."""
        return element(
            "agent",
            identifier("agent", self.id),
            element("agentName", self.name),
            term("agentType", self.type),
            element("agentVersion", self.version) if self.version else None,
            *(element("agentNote", address) for address in addresses if address),
        )


@dataclass(frozen=True, kw_only=True)
class Event:
    """One thing that was done to some files."""

    id: str
    type: str
    date: str
    details: Sequence[str]
    outcome: str
    notes: Sequence[str] = ()
    agents: Sequence[Agent]
    #: The one of `agents` on whose judgement it was done.
    authorizer: Agent | None = None
    #: Each file's id, and its role: "source" or "outcome".
    files: Sequence[tuple[str, str]]

    def markup(self) -> Markup:
        """Its `event` element."""
        details = (element("eventDetail", detail) for detail in self.details if detail)
        notes = (element("eventOutcomeDetailNote", note) for note in self.notes if note)
        return element(
            "event",
            identifier("event", self.id),
            term("eventType", self.type),
            element("eventDateTime", self.date),
            *(element("eventDetailInformation", detail) for detail in details),
            element(
                "eventOutcomeInformation",
                term("eventOutcome", self.outcome),
                *(element("eventOutcomeDetail", note) for note in notes),
            ),
            *map(self._link, {agent.id: agent for agent in self.agents}.values()),
            *(
                identifier("linkingObject", file, term("linkingObjectRole", role))
                for file, role in self.files
            ),
        )

    def _link(self, agent: Agent) -> Markup:
        roles = [_ROLES[agent.type]]
        if self.authorizer and self.authorizer.id == agent.id:
            roles.append("authorizer")
        return identifier("linkingAgent", agent.id, *(term("linkingAgentRole", role) for role in roles))


def date_and_agents(records: Records, extension: str, version: str) -> tuple[str, list[Agent]]:
    """When a record was written, and by whom. Another program's has no run file, so its version tells."""
    run = records.run(extension, version)
    version_block = records.obj.inventory.data["versions"][version]
    agents = []
    if user := run.get("agent") or version_block.get("user"):
        agents.append(Agent("person", user["name"], address=user.get("address", "")))
    if run:
        agents.append(Agent("software", run["software"]["name"], run["software"]["version"]))
    return run.get("created") or version_block["created"], agents
