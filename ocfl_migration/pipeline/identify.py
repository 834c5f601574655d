"""Having the workers identify an object's content, so that a file that fails costs no other."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..errors import ConversionError, LimitError, StorageError
from ..indexer.actions import failed_body
from ..indexer.failures import NOT_RUN, TEMPORARY
from ..records.config import ACTIONS
from ..records.read import Records
from ..tasks.identify import Identification, identify_content, signatures
from ..tasks.source import ReadableFile, is_archived, not_fetched
from ..workers.pool import WorkerPool
from .content import LogicalFile, ObjectContent, file_to_identify
from .settings import Mode, Settings

#: What a file was found to be, or why it could not be fetched.
Identified = Identification | StorageError


def installed_signatures(pool: WorkerPool, settings: Settings) -> dict[str, str]:
    """The versions of siegfried and of its signatures, as a run file states them."""
    return pool.once("signatures", lambda: pool.call(settings.limits.seconds + 60, signatures))


@dataclass
class Identifier:
    """Has the workers identify one object's content, in batches."""

    records: Records
    content: ObjectContent
    pool: WorkerPool
    settings: Settings
    #: Whether to run no action but siegfried, whatever the object's config names.
    formats_only: bool = False

    def identify(self, content_paths: Sequence[str]) -> Iterator[tuple[str, Identified]]:
        """Each content path with its identification."""
        files = [file_to_identify(self.records, path) for path in content_paths]
        batches = self.content.batches(files, self.pool.jobs)
        self.pool.progress(len(files), 0)
        for batch, found in zip(batches, self.pool.map(self._identify_batch, batches), strict=True):
            self.pool.progress(0, len(batch))
            yield from zip((file.content_path for file in batch), found, strict=True)

    @property
    def _actions(self) -> tuple[str, ...]:
        """A plan stores no lines, so the format is all that it needs."""
        if self.formats_only or self.settings.mode == Mode.PLAN:
            return ()
        return self.records.configs.actions

    def _identify_batch(self, files: Sequence[LogicalFile]) -> Sequence[Identified]:
        """If one file is archived, or crashes or hangs the worker, each is tried alone."""
        if len(files) > 1:
            try:
                with self.content.open(files) as readable:
                    return self._ask_worker(readable, self._actions)
            except (ConversionError, LimitError):
                pass
            except OSError as error:
                if not is_archived(error):
                    raise
        return [self._identify_alone(file) for file in files]

    def _identify_alone(self, file: LogicalFile) -> Identified:
        try:
            with self.content.open([file]) as (readable,):
                try:
                    return self._ask_worker([readable], self._actions)[0]
                except (ConversionError, LimitError) as error:
                    return self._after_crash(readable, str(error))
        except OSError as error:
            if not is_archived(error):
                raise  # the storage as a whole is in trouble, which stops the object
            return not_fetched(error)

    def _after_crash(self, file: ReadableFile, cause: str) -> Identification:
        """The rules need only siegfried, so the crash of another action must not cost the file its format."""
        others = [action for action in self._actions if action != "siegfried"]
        if others:
            try:
                (identification,) = self._ask_worker([file], ())
            except (ConversionError, LimitError) as error:
                cause = str(error)
            else:
                errors = {action: TEMPORARY + cause if action in ACTIONS else NOT_RUN for action in others}
                return identification.with_errors(errors)
        file.check()  # a damaged file must not get a line
        return Identification.of(failed_body(os.path.getsize(file.path), cause))

    def _ask_worker(self, files: Sequence[ReadableFile], actions: Sequence[str]) -> list[Identification]:
        settings = self.settings
        allowance = settings.limits.allowance(sum(os.path.getsize(file.path) for file in files))
        steps = 2 + len(actions) + len(files) * max(0, len(actions) - 1)
        found = self.pool.call(allowance * steps, identify_content, files, actions, settings.limits)
        for file, identification in zip(files, found, strict=True):
            entry = identification.entry
            to_be_converted = settings.mode == Mode.RUN and entry.pronom in settings.rules.pronoms
            self.content.note_checked(file, entry.size, to_be_converted)
        return found
