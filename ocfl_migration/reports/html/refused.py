"""The part of a trial's page that shows each refused output beside its source."""

from collections.abc import Iterator

from ...advice.trial_results import Attempt, TrialResult
from ...codes import ReasonCode
from ...kinds.catalogue import ESSENTIAL
from ...results import Pictures
from ...tasks.differing_page import DifferingPage
from ..adopt_command import adopt_command
from ..markup import Markup, element
from .charts import classed

_CARD = "border-top: 1px solid var(--line); margin-top: 14px; overflow-wrap: anywhere"
_ROW = "display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: 10px; margin: 10px 0"
_FIGURE = "padding: 6px; background: #eef0f3"
_IMAGE = "display: block; width: 100%; height: {height}px; object-fit: contain"
_CAPTION = "font-size: 13px; font-weight: 400; margin: 4px 0 0; text-align: center"
#: Spaces in a name count, and one click selects the whole line.
_COMMAND = "white-space: pre-wrap; user-select: all; background: #eef0f3; padding: 8px 10px; margin: 6px 0"


def refused_sections(result: TrialResult) -> list[Markup]:
    """A section on the refused attempts that left an output, if there are any."""
    refused = [attempt for attempt in result.attempts if attempt.outcome == "refused" and attempt.outputs]
    if not refused:
        return []
    introduction = (
        "A run would store none of these. The pictures are a guide: metadata, links and the like do not "
        "show in them, so open the files too."
    )
    cards = (_card(result.location, attempt) for attempt in refused)
    return [element("section", element("h2", "Refused outputs"), classed("p", "quiet", introduction), *cards)]


def _card(location: str, attempt: Attempt) -> Markup:
    about = f"{attempt.object_id} · rule {attempt.rule} · {attempt.measurement.route}"
    heading = element("h3", attempt.path, " ", classed("span", "state refused", attempt.code))
    parts = [heading, classed("p", "quiet", about), *_findings(attempt)]
    if attempt.pictures:
        parts += _pictures(attempt.pictures)
    return element("article", *parts, *_next_step(location, attempt), style=_CARD)


def _findings(attempt: Attempt) -> Iterator[Markup]:
    """The reason, and each property that was not kept, the lost ones first."""
    output = attempt.outputs[0]
    if attempt.code != ReasonCode.WOULD_LOSE or output.validity == "invalid":  # else the table has it whole
        yield element("p", attempt.reason)
    rows = [
        element(
            "tr",
            element("td", item.name, style="white-space: nowrap; width: 1%"),
            element("td", classed("span", f"state {status}", status), style="width: 1%"),
            element("td", item.detail),
        )
        for status in ("lost", "unchecked", "changed")
        for item in output.properties
        if item.status == status
    ]
    if rows:
        yield element("table", element("tbody", *rows))
    if kept := [item.name for item in output.properties if item.status == "kept"]:
        yield classed("p", "quiet", f"Kept: {', '.join(kept)}.")


def _figure(source: str, caption: str, height: int = 320) -> Markup:
    style = _IMAGE.format(height=height)
    image = Markup(element("img", src=source, alt=caption, style=style).removesuffix("</img>"))
    parts = (image if source else None, element("figcaption", caption, style=_CAPTION))
    return element("figure", *parts, style=_FIGURE)


def _side(noun: str, page: int, pages: int, is_of_all_pages: bool) -> str:
    if not pages:
        return f"{noun}: cannot be drawn here"
    if page > pages:
        return f"{noun}: has no page or frame {page} that can be drawn"
    if pages == 1:
        return noun
    return f"{noun}, page or frame {page} of {'' if is_of_all_pages else 'the first '}{pages}"


def _difference(pictures: Pictures) -> str:
    if pictures.largest is None:
        return "no difference can be drawn"
    if not pictures.largest:
        return "difference: none that shows in a picture"
    return f"difference ×8, at most {pictures.largest} of 255"


def _pictures(page: Pictures) -> Iterator[Markup]:
    if not isinstance(page, DifferingPage):
        return
    yield element(
        "div",
        _figure(page.before, _side("source", page.page, page.pages_before, page.is_of_all_pages)),
        _figure(page.after, _side("refused output", page.page, page.pages_after, page.is_of_all_pages)),
        _figure(page.difference, _difference(page)),
        style=_ROW,
    )
    if page.detail_before:
        yield element(
            "div",
            _figure(page.detail_before, "source, a detail that differs", 180),
            _figure(page.detail_after, "refused output, the same detail", 180),
            style=_ROW,
        )


def _next_step(location: str, attempt: Attempt) -> Iterator[Markup]:
    if not attempt.source_copies:
        yield classed("p", "quiet", "To get the files, run the trial with --keep.")
        return
    outputs = [output.path for output in attempt.outputs]
    for label, paths in (("Source", attempt.source_copies), ("Refused output", outputs)):
        more = f" and {len(paths) - 1:,} more" if len(paths) > 1 else ""
        yield classed("p", "quiet", f"{label}: ", element("code", paths[0]), more)
    if command := adopt_command(location, attempt):
        if essential := [name for name in attempt.losses_to_allow if name in ESSENTIAL]:
            yield element("p", element("strong", f"The content itself has changed: {', '.join(essential)}."))
        yield element("p", "If you accept the loss, store it with this command. TEXT is your reason.")
        yield element("pre", command, style=_COMMAND)
