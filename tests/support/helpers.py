"""Outside judges, and small things that many tests need."""

import hashlib
import json
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from ocfl_migration import load_rules
from ocfl_migration.cli.arguments import parser
from ocfl_migration.pipeline.run_object import run_object
from ocfl_migration.pipeline.settings import Mode, make_settings
from ocfl_migration.store.target import open_target
from tests.support.objects import TIFF, lines, state

REPOSITORY = Path(__file__).parents[2]
FIXTURES = REPOSITORY / "fixtures"
COMMAND = [sys.executable, "-m", "ocfl_migration"]


def shared(path):
    found = REPOSITORY.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"needs ../shared/{path}")
    return found


def needs(*tools):
    for tool in tools:
        if not shutil.which(tool):
            pytest.skip(f"needs {tool} on PATH")


def copied(source, destination):
    """A copy that can be written to."""
    shutil.copytree(source, destination, copy_function=shutil.copyfile)
    for folder in (destination, *destination.rglob("*")):
        if folder.is_dir():
            folder.chmod(0o755)
    return destination


def ocfl_codes(obj):
    import ocfl

    _, validator = ocfl.Object().validate(objdir=str(obj), log_warnings=True)
    return {code[:4] for code in validator.log.codes}


def assert_valid(obj, warnings=()):
    assert ocfl_codes(obj) <= {"W013", *warnings}
    if shutil.which("rocfl"):
        done = subprocess.run(
            ["rocfl", "-r", obj.parent, "validate", "-p", obj.name], capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr


def assert_gocfl_reads(*objects):
    done = subprocess.run(
        [sys.executable, shared("tools/read_as_gocfl.py"), *objects], capture_output=True, text=True
    )
    assert done.stdout.strip() == "no problems", done.stdout + done.stderr


def assert_records_fit_schemas(obj):
    import jsonschema

    def schema(name):
        return jsonschema.Draft7Validator(json.loads((REPOSITORY / f"spec/{name}.schema.json").read_text()))

    for kind in ("indexer", "migration"):
        schema(f"{kind}-config").validate(
            json.loads((obj / f"extensions/NNNN-{kind}/config.json").read_text())
        )
        validator = schema(f"{kind}-line")
        for line in lines(obj, kind):
            validator.validate(line)
    for path in obj.rglob("*.run.json"):
        schema("run").validate(json.loads(path.read_text()))


def cli(*arguments, code=0, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def tool(*arguments):
    needs(arguments[0])
    return subprocess.run(list(map(str, arguments)), capture_output=True, check=True).stdout


def pixels(path, depth=8, options=()):
    """A digest of every frame's samples as ImageMagick reads them: pytest takes very long to diff those."""
    plain = ("-coalesce", "-auto-orient", "-background", "black", "-alpha", "background")
    return hashlib.sha256(tool("convert", path, *options, *plain, "-depth", depth, "rgba:-")).digest()


def python(code):
    """A rule's command that runs Python code, with `source` and `destination` set."""
    return [
        sys.executable,
        "-c",
        f"import sys; source, destination = sys.argv[1:]\n{code}",
        "{source}",
        "{destination}",
    ]


def by_path(result):
    return {file.path: file for file in result.files}


def statuses(file, output=0):
    return {item.name: item.status for item in file.outputs[output].properties}


def output_of(obj, file, output=0):
    assert file.outcome == "migrated", file.reason
    return state(obj)[file.outputs[output].path]


def free_port():
    """Below the range that the kernel hands out, so that no outgoing connection takes it meanwhile."""
    import random

    while True:
        with socket.socket() as probe:
            port = random.SystemRandom().randrange(20000, 32000)
            if probe.connect_ex(("127.0.0.1", port)):
                return port


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


@contextmanager
def started(*arguments, **options):
    """A process that is killed when the block ends."""
    with subprocess.Popen(arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def running(word):
    """The live processes with `word` in their command line."""
    import psutil

    found = psutil.process_iter(["cmdline", "status"])
    return [
        each
        for each in found
        if word in " ".join(each.info["cmdline"] or ()) and each.info["status"] != "zombie"
    ]


def job(target, pool, rules=TIFF, **options):
    """Migrate one object on workers that are running already."""
    storage = open_target(target)
    result = run_object(storage, (), make_settings(Mode.RUN, storage, load_rules(rules), **options), pool)
    for file in result.files:  # whatever else a test is about
        assert (file.code is None) == (file.outcome == "migrated"), file
        assert file.code != "unexpected", file
    return result


def assert_premis_is_valid(text):
    """By the schema, and every link leads to something that the document describes."""
    from lxml import etree

    tree = etree.fromstring(text.encode())
    etree.XMLSchema(file=str(shared("data/schemas/premis-v3-0.xsd"))).assertValid(tree)
    for kind in ("Object", "Event", "Agent"):
        described = [each.text for each in tree.iter(f"{{*}}{kind.lower()}IdentifierValue")]
        assert len(set(described)) == len(described)
        linked = tree.iter(f"{{*}}linking{kind}IdentifierValue", f"{{*}}related{kind}IdentifierValue")
        assert {each.text for each in linked} <= set(described)
    return tree


def options_of(command):
    """The options that a command of `ocfl-migrate` takes."""
    commands = next(action for action in parser()._actions if action.dest == "command").choices
    return {name for action in commands[command]._actions for name in action.option_strings}


def slow(*values):
    """A test's parameters, for `--slow` only."""
    return pytest.param(*values, marks=pytest.mark.slow)


def jhove():
    """The path of JHOVE's command. scripts/test leaves it off PATH, since each worker would start Java."""
    found = shutil.which("jhove") or shutil.which("jhove", path=str(REPOSITORY / ".tools/jhove"))
    return found or pytest.skip("needs JHOVE: run scripts/install-tools")
