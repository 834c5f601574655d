"""One document for many OCFL objects. PREMIS wants all objects first, then events, then agents."""

import shutil
import tempfile
from collections.abc import Iterable
from typing import IO

from ...errors import MigrationError
from ..model import ObjectReport
from .event import Agent
from .events import events
from .objects import objects

_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<premis xmlns="http://www.loc.gov/premis/v3" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0">\n'
)


def write_premis(reports: Iterable[ObjectReport], stream: IO[str]) -> None:
    """The events wait in a temporary file, so that memory stays flat."""
    agents: dict[str, dict[Agent, None]] = {}  # by id: a person may have given several addresses
    started = False
    with tempfile.TemporaryFile("w+", encoding="utf-8") as waiting_events:
        for report in reports:
            if not report.records or not report.succession:
                continue
            if not started:
                stream.write(_START)
                started = True
            described = objects(report.records, report.succession, report.files)
            stream.writelines(f"{each}\n" for each in described)
            for event in events(report.records, report.succession, report.rows):
                waiting_events.write(f"{event.markup()}\n")
                for agent in event.agents:
                    agents.setdefault(agent.id, {})[agent] = None
        if not started:
            raise MigrationError(
                "PREMIS needs at least one object, and none could be read. Run `ocfl-migrate check`."
            )
        waiting_events.seek(0)
        shutil.copyfileobj(waiting_events, stream)
    for namesakes in agents.values():
        agent = next(iter(namesakes))
        stream.write(f"{agent.markup(each.address for each in namesakes)}\n")
    stream.write("</premis>\n")
