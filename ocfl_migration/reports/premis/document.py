"""One document for many OCFL objects. PREMIS wants all objects first, then events, then agents."""

import shutil
import tempfile
from collections.abc import Iterable
from typing import IO

from ...errors import MigrationError
from ..model import ObjectReport
from .events import Agent, events
from .objects import objects

_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<premis xmlns="http://www.loc.gov/premis/v3" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0">\n'
)


def write_premis(reports: Iterable[ObjectReport], stream: IO[str]) -> None:
    """The events wait in a temporary file, so that memory stays flat."""
    agents: dict[Agent, None] = {}
    started = False
    with tempfile.TemporaryFile("w+", encoding="utf-8") as waiting_events:
        for report in reports:
            if not report.records:
                continue
            if not started:
                stream.write(_START)
                started = True
            stream.writelines(f"{each}\n" for each in objects(report.records))
            for event in events(report.records):
                waiting_events.write(f"{event.markup()}\n")
                agents.update(dict.fromkeys(event.agents))
        if not started:
            raise MigrationError(
                "PREMIS needs at least one object, and none could be read. Run `ocfl-migrate check`."
            )
        waiting_events.seek(0)
        shutil.copyfileobj(waiting_events, stream)
    stream.writelines(f"{agent.markup()}\n" for agent in agents)
    stream.write("</premis>\n")
