"""The manual's examples run, and its references are complete.

In a page, `sh` blocks run in order, `python` blocks each on a fresh demo archive, and a `toml` block is saved
under the name in its first line. `shell` blocks need a machine or a server of their own.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ocfl_migration
from ocfl_migration.cli.arguments import OPTIONS
from ocfl_migration.kinds.catalogue import CONVERTERS, FAMILIES, PROPERTIES
from ocfl_migration.rules.load.routes import OUTPUT_KEYS
from ocfl_migration.rules.load.rule_sets import RULE_KEYS
from tests.support.helpers import FIXTURES, REPOSITORY, copied, needs

PAGES = [
    REPOSITORY / "README.md",
    *(
        page
        for name in ("docs", "spec", "extensions", "fixtures")
        for page in sorted((REPOSITORY / name).glob("*.md"))
    ),
]


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.stem)
def test_examples(tmp_path, page):
    if page.stem == "cookbook":
        needs("convert", "soffice", "verapdf")
    for name in ("fixtures", "extensions"):
        copied(REPOSITORY / name, tmp_path / name)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for number, (language, text) in enumerate(blocks(page)):
        if language == "toml":
            path = tmp_path / text.split()[1]
            path.write_text(text, "utf-8")
            assert "[[rule]]" not in text or len(ocfl_migration.load_rules(path)) == text.count("[[rule]]")
            continue
        folder, command = tmp_path, ["sh", "-ec", text]
        if language == "python":
            folder, command = (
                copied(FIXTURES / "demo", tmp_path / f"{number}/archive").parent,
                [sys.executable, "-c", text],
            )
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, text + done.stdout + done.stderr


def test_links_resolve():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            goal = page.parent / path if path else page
            assert goal.exists(), (page, path)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", goal.read_text("utf-8"))
                assert anchor in [
                    re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
                ], (page, anchor)


@pytest.mark.parametrize(
    ("pages", "names"),
    [
        (["commands"], [name for name in OPTIONS if name.startswith("--")]),
        (["api"], ocfl_migration.__all__),
        (["rules", "services"], [*RULE_KEYS, *OUTPUT_KEYS, *FAMILIES]),
        (["verification"], [*PROPERTIES, *CONVERTERS]),
        (["limits"], list(vars(ocfl_migration.Limits()))),
    ],
)
def test_references_are_complete(pages, names):
    code = " ".join(
        text
        for page in pages
        for text in re.findall(r"`([^`\n]+)`", (REPOSITORY / f"docs/{page}.md").read_text("utf-8"))
    )
    assert [name for name in names if not re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", code)] == []
