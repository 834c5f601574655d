"""The command line. It imports nothing heavy, so that `--help` is quick."""

import argparse
from typing import Any

from .._version import __version__

#: The keywords of `add_argument`, for every argument of any command.
OPTIONS: dict[str, dict[str, Any]] = {
    "path": {
        "metavar": "PATH",
        "help": "an OCFL object or storage root: a folder, a ZIP file, or a URL such as s3://bucket/root",
    },
    "name": {"metavar": "NAME", "help": "the logical path of the file that it was made from"},
    "file": {"metavar": "FILE", "help": "the file that you have made"},
    "formats": {
        "nargs": "*",
        "metavar": "FORMAT",
        "help": "PUIDs or format families (default: all that the ledger has)",
    },
    "--rules": {
        "action": "append",
        "metavar": "NAME_OR_FILE",
        "help": (
            "default, all or another built-in set (`ocfl-migrate rules` lists them), a rule file, or a "
            "service's URL; can be repeated"
        ),
    },
    "--id": {"action": "append", "help": "only the object with this id; can be repeated"},
    "--extensions": {
        "metavar": "NAME_OR_DIR",
        "help": "extension configs for objects that have none: default, content, compact, gocfl, or a folder",
    },
    "--owner": {
        "metavar": "NAME",
        "help": "whose objects these are: plain, ocfl-java, fedora, mycore or dans (default: by their signs)",
    },
    "--log-level": {
        "type": str.lower,
        "choices": ("debug", "info", "warning", "error"),
        "default": argparse.SUPPRESS,  # so that it can stand before the command, or after it
        "help": "debug tells what is run and decided, for a bug report (default: warning)",
    },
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
        "action": "append",
        "metavar": "RULE",
        "help": (
            "migrate again from the originals, and supersede this rule's outputs; can be repeated. "
            "`--redo failed` takes the outputs that fail `check --verify`"
        ),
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
    "--verify": {"action": "store_true", "help": "compare each output with its source again"},
    "--older": {"action": "store_true", "help": "with --verify: only what today's checks have not judged"},
    "--refresh": {
        "action": "store_true",
        "help": "identify again what older signatures, or another program, have identified",
    },
    "--rule": {"required": True, "metavar": "ID", "help": "the rule's id, as the records have it"},
    "--file": {
        "action": "append",
        "metavar": "NAME",
        "help": "only the migration of this original or output; can be repeated",
    },
    "--dry-run": {"action": "store_true", "help": "show what would be done, and write nothing"},
    "--allow-loss": {
        "action": "append",
        "metavar": "PROPERTY",
        "help": "store it although it lacks this; can be repeated",
    },
    "--note": {"metavar": "TEXT", "help": "how it was made, or why a loss does not matter, for the record"},
    "--strategy": {
        "choices": ("add", "replace", "folder"),
        "default": "add",
        "help": "what becomes of the source's name (default: add, which keeps it)",
    },
    "--junit": {"metavar": "FILE", "help": "also write JUnit XML"},
    "--sample": {"type": int, "default": 20, "metavar": "N", "help": "files to try (default: 20)"},
    "--seed": {"type": int, "default": 0, "metavar": "N", "help": "the same seed draws the same sample"},
    "--keep": {"metavar": "DIR", "help": "keep the outputs here, refused ones too"},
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

#: Where an option is not the same for one command.
_OTHERWISE: dict[tuple[str, str], dict[str, Any]] = {
    ("run", "--rules"): {"required": True},  # a version cannot be taken back, so there is no default
    ("check", "--sample"): {"default": None, "help": "with --verify: only this many migrations"},
    ("check", "--seed"): {"default": None},
    ("index", "--rules"): {"help": "with --refresh: name the files that these rules take now"},
    ("adopt", "--id"): {"action": "store", "help": "the object, if PATH is a storage root"},
}

_MACHINE = ("--jobs", "--scratch", "--limit")
_READING = ("path", "--id", "--owner", *_MACHINE)
_COMMITTING = ("--message", "--user", "--address", "--single-writer")
_WRITING = (*_COMMITTING, "--scheduler")


def parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    top = argparse.ArgumentParser(
        prog="ocfl-migrate",
        description="Move files out of ageing formats inside OCFL objects, verifying each one.",
        epilog=_examples(
            "plan /srv/archive                   # what would happen",
            "run /srv/archive --rules default    # do it",
            "check /srv/archive                  # validate the result",
        )
        + "\n\nexit status:\n"
        "  0  all went well\n"
        "  1  a file was refused or failed, or an object is invalid\n"
        "  2  the call or the rules are wrong; nothing was written",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"ocfl-migrate {__version__}")
    top.add_argument("--log-level", **OPTIONS["--log-level"])
    top.set_defaults(log_level="warning")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, summary: str, options: list[str], examples: list[str]) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=_examples(*examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        for option in (*options, "--log-level"):
            command.add_argument(option, **OPTIONS[option] | _OTHERWISE.get((name, option), {}))
        return command

    add(
        "plan",
        "show what a run would do, and what is at risk",
        [*_READING, "--rules", "--extensions", "--redo", "--ledger", "--risks", "--json", "--verbose"],
        ["plan /srv/archive", "plan /srv/archive --rules images --verbose"],
    )
    trial_options = ["--sample", "--seed", "--keep", "--html", "--write-rules"]
    add(
        "trial",
        "try routes on a sample, writing nothing to the archive",
        [*_READING, "--rules", "--extensions", *trial_options, "--ledger", "--risks", "--json"],
        ["trial /srv/archive --rules images --sample 50 --html trial.html"],
    )
    run = add(
        "run",
        "migrate, verify, and commit a new version",
        [
            *_READING,
            "--rules",
            "--extensions",
            *_WRITING,
            "--redo",
            "--ledger",
            "--failed",
            "--json",
            "--verbose",
        ],
        ["run /srv/archive --rules images", 'run /srv/archive --rules default --message "Yearly migration"'],
    )
    run.add_argument("--dry-run", action=_PointToPlan, nargs=0, help=argparse.SUPPRESS)
    add(
        "index",
        "identify the files that have no index line, and write their lines",
        [*_READING, "--extensions", *_WRITING, "--refresh", "--rules", "--ledger", "--json", "--verbose"],
        ["index /srv/archive --extensions compact", "index /srv/archive --refresh"],
    )
    verify_options = ["--verify", "--sample", "--seed", "--older"]
    policy_options = ["--rules", "--risk", "--risks"]
    add(
        "check",
        "validate OCFL and the records",
        [*_READING, "--no-digests", "--strict", *policy_options, *verify_options, "--junit", "--json"],
        [
            "check /srv/archive",
            "check /srv/archive --no-digests --risk high --junit ocfl.xml",
            "check /srv/archive --verify --sample 500",
        ],
    )
    add(
        "undo",
        "take a rule's migrations back, in a new version",
        [*_READING, "--rule", "--file", "--dry-run", *_WRITING, "--json", "--verbose"],
        ['undo /srv/archive --rule "Images#01" --dry-run', 'undo /srv/archive --rule "Images#01"'],
    )
    judgement_options = ["--allow-loss", "--note", "--strategy"]
    add(
        "adopt",
        "verify and store a file that you have made from one in an object",
        [*_READING, "name", "file", *judgement_options, "--extensions", *_COMMITTING, "--json"],
        [
            "adopt /srv/archive harbour.bmp new.png --id urn:example:photographs --note 'Made in GIMP'",
            "adopt /srv/archive harbour.bmp new.tif --id urn:example:photographs --allow-loss resolution",
        ],
    )
    add(
        "report",
        "say what the archive holds and what was done to it",
        [*_READING, "--format", "--output", "--rules", "--risks", "--verify", "--ledger"],
        ["report /srv/archive --output report.html", "report /srv/archive --format premis > premis.xml"],
    )
    add(
        "rules",
        "list rules, their formats and their tools",
        ["--rules", "--json"],
        ["rules", "rules --rules images"],
    )
    add(
        "advise",
        "rank the routes for a format by their measurements",
        ["formats", "--weight", "--ledger", "--rules", "--risks", "--json"],
        ["advise bmp", "advise fmt/116 --weight size=3"],
    )
    add(
        "serve",
        "offer rules to other programs over HTTP",
        ["--rules", "--host", "--port", "--max-upload", *_MACHINE],
        ["serve --rules images --port 8321"],
    )
    return top


def _examples(*lines: str) -> str:
    heading = "examples:" if len(lines) > 1 else "example:"
    return "\n".join([heading, *(f"  ocfl-migrate {line}" for line in lines)])


class _PointToPlan(argparse.Action):
    """People try `--dry-run` first. It stops the parsing at once, even if `--rules` is missing too."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        parser.exit(
            2,
            "ocfl-migrate: run has no --dry-run, and nothing was done. `ocfl-migrate plan PATH --rules ...` "
            "shows what a run would do, and `ocfl-migrate trial` converts a sample without storing it.\n",
        )
