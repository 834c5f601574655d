"""The `ocfl-migrate` command: argument parsing and printing, nothing else."""

import gc
from collections.abc import Sequence

from .arguments import parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0: all went well. 1: a file or an object did not. 2: the call or the rules are wrong."""
    arguments = parser().parse_args(argv)

    # Loading code and gathering results makes many objects and hardly any cycles. This process holds no
    # file's content, so it can look for them less often.
    thresholds = gc.get_threshold()
    gc.set_threshold(20_000)
    try:
        from .exit_status import run_command  # only now, so that `--help` is quick

        return run_command(arguments)
    finally:
        gc.set_threshold(*thresholds)
