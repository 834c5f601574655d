"""What the record says about the encoding that a source was read in."""

from ....verify.comparison import Comparison
from ..code_page import CodePage
from .cells import shown
from .outputs import Output


def report_code_page(comparison: Comparison, code_page: CodePage, output: Output) -> None:
    """All the rows have been read. Text that may have been misread leaves the output unverified."""
    name = code_page.name
    rival = code_page.rival if code_page.is_stated and code_page.is_in_dispute else None
    for table in output.tables:
        if (table.schema.get("sourceEncoding"), table.schema.get("disputedEncoding")) != (name, rival):
            comparison.lost("code page", f"a schema does not say that the source is in {name}")
    if code_page.is_in_dispute:
        comparison.unchecked("code page", _dispute(code_page))
    elif code_page.is_given:
        comparison.changed("code page", _as_told(code_page))
    else:
        comparison.kept("code page", name)
    example = shown(code_page.first_like_utf_8)
    if code_page.seems_utf_8:
        remedy = 'If it is, give the rule options = {encoding = "utf-8"}'
        comparison.unchecked("code page", f"its text was read as {name}, but {example} seems UTF-8. {remedy}")
    elif code_page.like_utf_8:
        comparison.changed("code page", f"read as {name}, though a few texts could be UTF-8: {example}")


def _as_told(code_page: CodePage) -> str:
    stated = code_page.stated or "none"
    if code_page.rival:
        stated += ", which does not fit its text"
    return f"the source states {stated}, and was read as {code_page.name}, as told"


def _dispute(code_page: CodePage) -> str:
    if not code_page.disputed:
        return f"{_as_told(code_page)}; we do not know {code_page.unknown}, and the two may differ"
    text, other = map(shown, code_page.disputed)
    difference = f"{text} would be {other} in {code_page.rival}"
    if code_page.is_given:
        return f"{_as_told(code_page)}; {difference}"
    return f"read as {code_page.name}, which it states, but the rule has {code_page.rival}; {difference}"
