"""The command `undo`."""

from argparse import Namespace

from . import options
from .console import Console


def undo_command(arguments: Namespace, console: Console) -> bool:
    """Whether all that was asked for is undone, or in a preview would be."""
    from ..api.undoing import undo
    from .listing import Listing

    listing = Listing(arguments, console)
    with options.executor(arguments) as executor:
        result = undo(
            arguments.path,
            arguments.rule,
            file=arguments.file,
            dry_run=arguments.dry_run,
            id=arguments.id,
            owner=arguments.owner,
            executor=executor,
            each=listing.add,
            progress=console.progress,
            **options.committing(arguments),
            **options.machine(arguments),
        )
    listing.close(result)
    return result.ok
