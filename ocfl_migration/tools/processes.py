"""Running outside programs under a deadline: once, as a stream, or kept warm."""

import logging
import os
import select
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..codes import ReasonCode
from ..errors import ConversionError, UnavailableError

log = logging.getLogger(__name__)

Arguments = Sequence[str | Path]


@dataclass(frozen=True)
class Finished:
    """What a program that exited with 0 has printed. Of `stderr` only the end is kept."""

    stdout: bytes
    stderr: str


def _tail(stream: IO[bytes]) -> str:
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - 2000))
    return " ".join(stream.read().decode(errors="replace").split())


def _start(
    arguments: Arguments,
    stdin: int,
    stdout: int | IO[bytes],
    stderr: IO[bytes],
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    logged_as: Arguments | None = None,
) -> subprocess.Popen[bytes]:
    log.debug("running %s", shlex.join(map(str, logged_as or arguments)))
    environment = {**os.environ, **env} if env else None
    try:
        return subprocess.Popen(
            arguments, stdin=stdin, stdout=stdout, stderr=stderr, cwd=cwd, env=environment, process_group=0
        )
    except OSError as error:
        raise UnavailableError(f"{arguments[0]} cannot be started: {error.strerror}.") from None


def _end(process: subprocess.Popen[bytes]) -> None:
    """End the process and everything that it started."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def readable(descriptor: int, timeout: float) -> bool:
    """Wait until there is something to read, and say whether that was in time."""
    poll = select.poll()
    poll.register(descriptor, select.POLLIN)
    return bool(poll.poll(min(max(timeout, 0) * 1000, 2**31 - 1)))


def _wait(process: subprocess.Popen[bytes], timeout: float) -> bool:
    try:
        descriptor = os.pidfd_open(process.pid)
    except (AttributeError, OSError):  # Popen.wait polls, which costs a short command much of its time
        with suppress(subprocess.TimeoutExpired):
            process.wait(timeout)
        return process.returncode is not None
    try:
        return readable(descriptor, timeout)
    finally:
        os.close(descriptor)


def ending(code: int) -> str:
    """How a process ended, in words."""
    return f"was killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with {code}"


def _too_slow(name: str, timeout: float, said: str) -> ConversionError:
    said = f" It said: {said}" if said else ""
    return ConversionError(
        f"{name} timed out after {timeout:.3g} s. Raise the rule's timeout.{said}", code=ReasonCode.TIMED_OUT
    )


def run(
    arguments: Arguments,
    timeout: float,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    capture: bool = True,
    logged_as: Arguments | None = None,
) -> Finished:
    """Run without a shell. Raises, with what the program said, unless it exits 0 in time.

    `logged_as` stands in the log for arguments that may hold a secret. What the program says is then not
    logged either, because it may repeat them.
    """
    name = os.path.basename(arguments[0])
    started = time.monotonic()
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        process = _start(arguments, subprocess.DEVNULL, stdout, stderr, cwd, env, logged_as)
        try:
            in_time = _wait(process, timeout)
        finally:
            _end(process)
        said = _tail(stderr)
        quoted = f": {said}" if said and not logged_as else ""
        log.debug(
            "%s %s after %.2f s%s", name, ending(process.returncode), time.monotonic() - started, quoted
        )
        if not in_time:
            raise _too_slow(name, timeout, said)
        if process.returncode:
            raise ConversionError(
                f"{name} {ending(process.returncode)}: {said or _tail(stdout) or 'no message'}"
            )
        stdout.seek(0)
        return Finished(stdout.read() if capture else b"", said)


@contextmanager
def piped(arguments: Arguments, messages: IO[bytes] | None = None) -> Iterator[IO[bytes]]:
    """The output of a program, as a stream. Raises if it was read to its end and the program failed.

    `messages` is a file for all that the program says on its standard error.
    """
    with nullcontext(messages) if messages else tempfile.TemporaryFile() as stderr:
        process = _start(arguments, subprocess.DEVNULL, subprocess.PIPE, stderr)
        assert process.stdout
        try:
            yield process.stdout
            if not process.stdout.read(1) and process.wait():
                name = os.path.basename(arguments[0])
                raise ConversionError(f"{name} {ending(process.returncode)}: {_tail(stderr)}")
        finally:
            _end(process)
            process.stdout.close()


class Resident:
    """A slow-starting program that stays running, and answers each line it is sent with one line."""

    def __init__(self, name: str, arguments: Arguments, env: Mapping[str, str], greets: bool = False) -> None:
        self._name = name
        self._arguments = arguments
        self._env = env
        self._greets = greets  # whether it prints a line once it is ready
        self._process: subprocess.Popen[bytes] | None = None
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115 - lives as long as the worker
        self._asked = 0

    def ask(self, line: str, timeout: float) -> str:
        """Send a line, after starting the program if need be, and return its answer."""
        deadline = time.monotonic() + timeout
        self._asked += 1
        if self._process and (self._process.poll() is not None or self._asked % 1000 == 0):
            self.stop()  # now and then also because such programs leak
        self._stderr.seek(0)
        self._stderr.truncate()
        try:
            if self._process is None:
                pipe = subprocess.PIPE
                self._process = _start(self._arguments, pipe, pipe, self._stderr, env=self._env)
                if self._greets:
                    self._answer(deadline, timeout)
            assert self._process.stdin
            log.debug("asking %s: %s", self._name, line)
            with suppress(BrokenPipeError):
                os.write(self._process.stdin.fileno(), line.encode() + b"\n")
            return self._answer(deadline, timeout)
        except BaseException:
            self.stop()
            raise

    def _answer(self, deadline: float, timeout: float) -> str:
        assert self._process and self._process.stdout
        descriptor = self._process.stdout.fileno()
        data = b""
        while not data.endswith(b"\n"):
            if not readable(descriptor, deadline - time.monotonic()):
                raise _too_slow(self._name, timeout, _tail(self._stderr))
            if not (more := os.read(descriptor, 1)):
                raise ConversionError(f"{self._name} {ending(self._process.wait())}: {_tail(self._stderr)}")
            data += more
        return data.decode(errors="replace").strip()

    def stop(self) -> None:
        """End the program. The next question starts it again."""
        if self._process:
            with self._process:
                _end(self._process)
            self._process = None
