"""The package as it is installed."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

import ocfl_migration
from tests.support.helpers import FIXTURES, REPOSITORY, assert_valid, cli, needs, shared
from tests.support.objects import files_in, inventory, lines, make_object


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_outside_the_checkout_migrates_the_corpus(tmp_path, origin):
    needs("git", "ffmpeg", "soffice", "verapdf")
    obj = make_object(tmp_path / "corpus", files_in(shared("data/corpus")))
    source = tmp_path / "source"
    shutil.copytree(
        REPOSITORY, source, symlinks=True, ignore=shutil.ignore_patterns(".*", "__pycache__", "demo-output")
    )

    def run(*arguments, cwd=tmp_path):
        return subprocess.run(arguments, cwd=cwd, capture_output=True, text=True, check=True).stdout

    if origin == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source)
        (package,) = (tmp_path / "dist").glob("*.whl")
    else:
        for arguments in (["init"], ["add", "."], ["commit", "-m", "All"]):
            run("git", "-c", "user.name=Test", "-c", "user.email=test@example.org", *arguments, cwd=source)
        package = f"git+{source.as_uri()}"
    # The dependencies come from this environment; an editable install in it stays out of sight.
    venv.create(tmp_path / "env", symlinks=True)
    (site,) = (tmp_path / "env/lib").glob("*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = tmp_path / "env/bin/python"
    run(python, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--ignore-installed", package)
    shutil.rmtree(source)
    assert run(python, "-c", "import ocfl_migration as m; print(m.__file__)").startswith(str(site))
    assert (site / "ocfl_migration/py.typed").exists()

    command = tmp_path / "env/bin/ocfl-migrate"
    done = subprocess.run(
        [command, "run", obj, "--rules", "default", "--extensions", "default", "--json"],
        cwd=tmp_path,
        capture_output=True,
    )
    counts = json.loads(done.stdout)["counts"]
    assert (done.returncode, counts["failed"], counts["versions"]) == (1, 0, 1)
    assert counts["migrated"] >= 65
    assert len(lines(obj, "indexer")) == len(inventory(obj)["manifest"]) - 2
    run(command, "check", obj, "--strict")
    assert "Files by risk" in run(command, "report", obj, "--format", "html")
    assert_valid(obj)


def test_public_names_resolve_and_help_and_check_import_nothing_heavy():
    assert all(getattr(ocfl_migration, name).__name__ == name for name in ocfl_migration.__all__)
    imported = cli("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert not any(name in imported for name in ("numpy", "fsspec", "pygfried", "pipeline"))
    imported = cli("check", FIXTURES / "demo", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert not any(f"ocfl_migration.{name}" in imported for name in ("kinds", "rules", "pipeline"))
