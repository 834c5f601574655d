"""The `ocfl-migrate` command: argument parsing and printing, nothing else."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

from .arguments import parser


def _interrupt(number: int, frame: object) -> None:
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: None)  # a second signal must not cut the clean-up short
    raise KeyboardInterrupt(number)


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0: all went well. 1: a file or an object did not. 2: the call or the rules are wrong."""
    arguments = parser().parse_args(argv)

    import logging

    from ..errors import MigrationError, UsageError
    from ..text import printable
    from . import commands

    class Printable(logging.Formatter):
        def format(self, record: logging.LogRecord) -> str:
            return f"ocfl-migrate: {printable(super().format(record))}"

    handler = logging.StreamHandler()
    handler.setFormatter(Printable())
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    before = {}
    with suppress(ValueError):  # not the main thread
        before = {each: signal.signal(each, _interrupt) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        ok = getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
        return 0 if ok else 1
    except MigrationError as error:
        print(f"ocfl-migrate: {printable(str(error))}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt as stop:
        print(
            "ocfl-migrate: stopped. What was committed is whole; the same command goes on from there.",
            file=sys.stderr,
        )
        return 128 + (stop.args[0] if stop.args else signal.SIGINT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        print(f"ocfl-migrate: {printable(str(error))}. Mend that and run again.", file=sys.stderr)
        return 1
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
