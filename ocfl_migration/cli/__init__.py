"""The `ocfl-migrate` command: argument parsing and printing, nothing else."""

from collections.abc import Sequence

from .arguments import parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0: all went well. 1: a file or an object did not. 2: the call or the rules are wrong."""
    arguments = parser().parse_args(argv)

    from .exit_status import run_command  # only now, so that `--help` is quick

    return run_command(arguments)
