"""The command `index`."""

from argparse import Namespace

from ..errors import UsageError
from . import options
from .console import Console


def index_command(arguments: Namespace, console: Console) -> bool:
    """Identify what has no line, and with `--refresh` what has an outdated one."""
    from ..api.running import index
    from .listing import Listing

    if arguments.rules and not arguments.refresh:
        raise UsageError(
            "index takes --rules only to say what --refresh has brought. Add that, or drop them."
        )
    listing = Listing(arguments, console)
    ledger = options.ledger(arguments) if arguments.refresh else None
    with options.executor(arguments) as executor:
        result = index(
            arguments.path,
            refresh=arguments.refresh,
            rules=arguments.rules or "default",
            ledger=ledger,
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
