"""The command line. It imports nothing heavy, so that `--help` is quick."""

import argparse
from typing import Any

from .._version import __version__

_OPTIONS: dict[str, dict[str, Any]] = {
    "path": {
        "metavar": "PATH",
        "help": "an OCFL object or storage root: a folder, a ZIP file, or a URL such as s3://bucket/root",
    },
    "formats": {
        "nargs": "*",
        "metavar": "FORMAT",
        "help": "PUIDs or format families (default: all that the ledger has)",
    },
    "--rules": {
        "action": "append",
        "metavar": "NAME_OR_FILE",
        "help": (
            "default, images, pdfa, audio, video, office, a rule file, or a service's URL; can be repeated"
        ),
    },
    "--id": {"help": "only the object with this id"},
    "--extensions": {"metavar": "DIR", "help": "extension configs for objects that have none"},
    "--jobs": {"type": int, "metavar": "N", "help": "worker processes (default: all cores)"},
    "--scratch": {"metavar": "DIR", "help": "where files are converted (default: the temporary folder)"},
    "--limit": {"action": "append", "metavar": "NAME=N", "help": "change a limit, such as pixels=4000000000"},
    "--json": {"action": "store_true", "help": "print JSON"},
    "--verbose": {"action": "store_true", "help": "list skipped files too"},
    "--message": {"help": "the new version's message"},
    "--user": {"metavar": "NAME", "help": "the new version's user (default: your login)"},
    "--address": {"metavar": "URI", "help": "that user's address, such as mailto:name@example.org"},
    "--single-writer": {
        "action": "store_true",
        "help": "write even if the storage cannot keep two writers apart",
    },
    "--scheduler": {"metavar": "ADDRESS", "help": "run the objects on this Dask scheduler"},
    "--redo": {
        "metavar": "RULE",
        "help": "migrate again from the originals, and supersede this rule's earlier outputs",
    },
    "--ledger": {
        "metavar": "FILE",
        "help": "where failures and measurements are kept (default: in ~/.local/state)",
    },
    "--failed": {"choices": ("only", "skip"), "help": "take only the files that failed before, or skip them"},
    "--risks": {"metavar": "PATH", "help": "a folder with a newer NARA release, or a TOML file of overrides"},
    "--no-digests": {"action": "store_true", "help": "do not read the content"},
    "--strict": {"action": "store_true", "help": "treat warnings as errors"},
    "--risk": {
        "choices": ("low", "moderate", "high"),
        "help": "fail for unmigrated files at this risk or above",
    },
    "--junit": {"metavar": "FILE", "help": "also write JUnit XML"},
    "--sample": {"type": int, "default": 20, "metavar": "N", "help": "files to try (default: 20)"},
    "--seed": {"type": int, "default": 0, "metavar": "N", "help": "the same seed draws the same sample"},
    "--keep": {"metavar": "DIR", "help": "keep the outputs here"},
    "--html": {"metavar": "FILE", "help": "also write a page with thumbnails"},
    "--write-rules": {
        "metavar": "FILE",
        "help": "write the routes that passed as a new rule file, with their evidence",
    },
    "--format": {
        "choices": ("text", "json", "csv", "premis", "html"),
        "help": "default: by the extension of --output, else text",
    },
    "--output": {"metavar": "FILE", "help": "write here, not to standard output"},
    "--weight": {
        "action": "append",
        "metavar": "CRITERION=N",
        "help": "availability, stability, throughput, cost, size, files, kept or gain (default: 1 each)",
    },
    "--host": {"default": "127.0.0.1", "help": "any but a loopback address needs OCFL_MIGRATION_TOKEN"},
    "--port": {"type": int, "default": 8321, "help": "default: 8321"},
    "--max-upload": {"type": int, "default": 1 << 30, "metavar": "BYTES", "help": "default: 1 GiB"},
}
_MACHINE = "--jobs --scratch --limit"
_READ = f"path --id {_MACHINE}"
_WRITE = "--message --user --address --single-writer --scheduler"
_COMMANDS = {
    "plan": (
        "show what a run would do, and what is at risk",
        f"{_READ} --rules --extensions --redo --risks --json --verbose",
    ),
    "trial": (
        "try routes on a sample, writing nothing to the archive",
        f"{_READ} --rules --extensions --sample --seed --keep --html --write-rules --ledger --risks --json",
    ),
    "run": (
        "migrate, verify, and commit a new version",
        f"{_READ} --rules --extensions {_WRITE} --redo --ledger --failed --json --verbose",
    ),
    "index": ("write the missing index lines", f"{_READ} --extensions {_WRITE} --json --verbose"),
    "check": (
        "validate OCFL and the records",
        f"{_READ} --no-digests --strict --rules --risk --risks --junit --json",
    ),
    "report": (
        "say what the archive holds and what was done to it",
        f"{_READ} --format --output --rules --risks",
    ),
    "rules": ("list rules, their formats and their tools", "--rules --json"),
    "advise": (
        "rank the routes for a format by their measurements",
        "formats --weight --ledger --rules --risks --json",
    ),
    "serve": ("offer rules to other programs over HTTP", f"--rules --host --port --max-upload {_MACHINE}"),
}


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="ocfl-migrate",
        description="Move files out of ageing formats inside OCFL objects, verifying each one.",
        epilog=(
            "Exit 0: all went well. 1: a file was refused or failed, or an object is invalid. 2: "
            "wrong call or rules."
        ),
    )
    top.add_argument("--version", action="version", version=f"ocfl-migrate {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (summary, options) in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        for option in options.split():
            required: dict[str, Any] = {"required": True} if (name, option) == ("run", "--rules") else {}
            command.add_argument(option, **_OPTIONS[option], **required)
    return top
