"""A storage that fails at a chosen system call or request."""

import errno
import os

from ocfl_migration import StorageError
from ocfl_migration.store.backends import local


class Faults:
    """Counts the system calls or requests of the storage, and fails the chosen one, or all from it on."""

    def __init__(self, monkeypatch, kind):
        self.count, self.at, self.lasting, self.after = 0, None, False, False
        if kind == "s3":
            from ocfl_migration.store.backends.s3 import S3Storage

            monkeypatch.setattr(S3Storage, "call", self.wrap(S3Storage.call))
            return
        faults = self

        class System:
            path = os.path

            def __getattr__(self, name):
                touches = name in (
                    "open",
                    "fsync",
                    "makedirs",
                    "replace",
                    "rename",
                    "unlink",
                    "rmdir",
                    "scandir",
                    "lstat",
                    "read",
                )
                return faults.wrap(getattr(os, name)) if touches else getattr(os, name)

        monkeypatch.setattr(local, "os", System())
        monkeypatch.setattr(local, "_rename_new", self.wrap(local._rename_new))

    def wrap(self, function):
        def call(*arguments, **options):
            self.count += 1
            if self.at is None or self.count < self.at or (self.count > self.at and not self.lasting):
                return function(*arguments, **options)
            if self.after and self.count == self.at:  # it happened, but the answer was lost
                function(*arguments, **options)
            raise OSError(errno.ENOSPC, "No space left on device")

        return call

    def during(self, action, at, lasting, after=False):
        """Whether the fault was reached."""
        self.count, self.at, self.lasting, self.after = 0, at, lasting, after
        try:
            action()
        except StorageError:
            assert self.count >= at
        finally:
            self.at = None
        return self.count >= at
