"""The command `index`."""

from argparse import Namespace

from . import options
from .console import Console


def index_command(arguments: Namespace, console: Console) -> bool:
    from ..api.running import index
    from .listing import Listing

    listing = Listing(arguments, console)
    with options.executor(arguments) as executor:
        result = index(
            arguments.path,
            id=arguments.id,
            owner=arguments.owner,
            executor=executor,
            each=listing.add,
            progress=console.progress,
            **options.writing(arguments),
            **options.machine(arguments),
        )
    listing.close(result)
    return result.ok
