"""Reading the manual: its blocks of code, and its tables."""

import re

from tests.support.helpers import REPOSITORY

PAGES = [
    *sorted(REPOSITORY.glob("*.md")),
    *(
        page
        for name in ("docs", "spec", "extensions", "fixtures")
        for page in sorted(REPOSITORY.glob(f"{name}/**/*.md"))
    ),
]


def text_of(page):
    return (REPOSITORY / page).read_text("utf-8")


def blocks(page):
    """Each block's language and text."""
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text_of(page))


def file_name(text):
    """The name that a block's first line gives it, as in `# rules.toml`; or None."""
    named = re.match(r"# (\S+\.(?:py|toml))\n", text)
    return named and named[1]


def rows(page, heading):
    """The cells of each row, of all the page's tables whose first heading matches."""
    tables = re.findall(rf"(?m)^\| (?:{heading}) \|.*\n\|[-:|]+\n((?:\|.*\n)+)", text_of(page))
    assert tables, (page, heading)
    return [
        [cell.strip() for cell in re.split(r"\|(?= |$)", line)[1:-1]]
        for table in tables
        for line in table.splitlines()
    ]


def names(text):
    """What stands in backticks."""
    return re.findall(r"`([^`\n]+)`", text)


def first_words(text):
    """Of what stands in backticks: `--id` for `--id ID`, and `plan` for `plan(target)`."""
    return [re.match(r"[^ (]+", name)[0] for name in names(text)]


def first_column(page, heading):
    return {word for row in rows(page, heading) for word in first_words(row[0])}


def properties_on(page):
    return {name for row in rows(page, "property") for name in names(row[0])}
