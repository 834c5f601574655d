"""Running one command, and turning the way that it ended into a message and an exit status."""

import logging
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from ..errors import MigrationError, UsageError
from ..redaction import without_secrets
from .commands import COMMANDS, OUTLAST_STDOUT
from .console import Console, discard, reopen_closed_streams
from .log import logging_to

log = logging.getLogger(__name__)

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_BY_SIGNAL = 128  # plus the signal's number, as in a shell


def run_command(arguments: Namespace) -> int:
    """Run the command that `arguments` name, and return its exit status."""
    reopen_closed_streams()
    console = Console(outlasts_stdout=arguments.command in OUTLAST_STDOUT)
    with closing(console), logging_to(console, arguments), _signals_interrupt():
        try:
            ok = COMMANDS[arguments.command](arguments, console)
            console.write("")  # what a report has left in the buffer
        except MigrationError as error:
            log.debug("it ended with %s", error.code, exc_info=True)
            console.tell(without_secrets(str(error)))
            return 2 if isinstance(error, UsageError) else 1
        except KeyboardInterrupt as stop:
            console.tell("stopped. What was committed is whole; the same command goes on from there.")
            return _BY_SIGNAL + int(stop.args[0] if stop.args else signal.SIGINT)
        except BrokenPipeError:
            discard(sys.stdout)
            return _BY_SIGNAL + signal.SIGPIPE
        except OSError as error:
            log.debug("it ended with an error of the system", exc_info=True)
            console.tell(without_secrets(f"{error}. Run the command again once that is put right."))
            with suppress(OSError):
                console.write("")  # stdout itself may be what failed
            return 1

    # Whoever closes a pipe has read enough. A full disk has cost results that someone wanted.
    if console.stdout_error and not isinstance(console.stdout_error, BrokenPipeError):
        console.tell(
            f"the work was finished, but its results could not be printed: {console.stdout_error.strerror}. "
            "`ocfl-migrate report` shows the state of the archive."
        )
        return 1
    return 0 if ok else 1


@contextmanager
def _signals_interrupt() -> Iterator[None]:
    """SIGTERM stops the work as Ctrl-C does, so that workers and scratch space are cleared away."""

    def interrupt(number: int, frame: object) -> None:
        for each in _STOP_SIGNALS:
            signal.signal(each, lambda *_: None)  # a second signal must not cut the clean-up short
        raise KeyboardInterrupt(number)

    handlers_before = {}
    with suppress(ValueError):  # not the main thread
        handlers_before = {each: signal.signal(each, interrupt) for each in _STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers_before.items():
            signal.signal(number, handler)
