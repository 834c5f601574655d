"""The library's calls on workers that stay running, which saves half a second each.

An executor's process keeps its workers. They have the environment of the first call, so a test that changes
it uses the library's own calls.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import ocfl_migration

_executor = ThreadPoolExecutor(2)

migrate = partial(ocfl_migration.migrate, executor=_executor, jobs=1)
plan = partial(ocfl_migration.plan, executor=_executor, jobs=1)
index = partial(ocfl_migration.index, executor=_executor, jobs=1)
