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
            message=arguments.message,
            user=arguments.user,
            address=arguments.address,
            single_writer=arguments.single_writer,
            executor=executor,
            each=listing.add,
            progress=console.progress,
            **options.machine(arguments),
        )
    listing.close(result)
    return result.ok
