"""XML: the rule's schemas, and the values that have to survive."""

import base64
from collections import Counter

from lxml import etree

from ...links.scan import references_among
from ...text import brief, single_spaced
from ...verify.comparison import Comparison, reading_output
from .read import compiled, parse

_EVERY_VALUE = "//text() | //@*"


def _parse_output(comparison: Comparison, number: int = 0) -> etree._ElementTree:
    with reading_output():
        return parse(comparison.outputs[number].path, comparison.options.get("catalog"))


def validate(comparison: Comparison) -> None:
    """Hold each output to the rule's XSD and Schematron. Without either, it only has to be well-formed."""
    for number in range(len(comparison.outputs)):
        output = _parse_output(comparison, number)
        if xsd := comparison.options.get("xsd"):
            _validate_by_xsd(comparison, output, xsd)
        if schematron := comparison.options.get("schematron"):
            _validate_by_schematron(comparison, output, schematron)


def _validate_by_xsd(comparison: Comparison, output: etree._ElementTree, path: str) -> None:
    schema = compiled("xsd", path, comparison.options.get("catalog"))
    passed = schema.validate(output)
    problems = []
    if not passed:
        problems = [f"line {entry.line}: {entry.message}" for entry in schema.error_log]
    comparison.validated("XSD", passed, brief(problems))


def _validate_by_schematron(comparison: Comparison, output: etree._ElementTree, path: str) -> None:
    schema = compiled("schematron", path, comparison.options.get("catalog"))
    passed = schema.validate(output)
    problems = []
    if not passed:
        assertions = schema.validation_report.iterfind(".//{*}failed-assert")
        problems = [single_spaced("".join(assertion.itertext())) for assertion in assertions]
    comparison.validated("Schematron", passed, brief(problems))


def compare(comparison: Comparison) -> None:
    """Look in the output for the values that the rule names; if it names none that exist, for all."""
    source = parse(comparison.sources[0].path, comparison.options.get("catalog"))
    output = _parse_output(comparison)
    replaced: Counter[str] = Counter()
    if len(comparison.sources) > 1:
        _compare_embedded_files(comparison, output)
        replaced = _references_to_members(comparison)
    _compare_named_values(comparison, source, output)
    if not comparison.confirmed:
        _compare_every_value(comparison, source, output, replaced)


def _values(comparison: Comparison, tree: etree._ElementTree, xpath: str) -> Counter[str]:
    """The texts that an XPath selects, single-spaced and without the empty ones."""
    selected = tree.xpath(xpath, namespaces=dict(comparison.options.get("namespaces", {})))
    if not isinstance(selected, list):  # a string, number or boolean
        selected = [selected]
    texts = ("".join(node.itertext()) if hasattr(node, "itertext") else str(node) for node in selected)
    return Counter(text for text in map(single_spaced, texts) if text)


def _compare_embedded_files(comparison: Comparison, output: etree._ElementTree) -> None:
    """Each further source has to be in the output in Base64, bare or as a data: URL."""
    payloads = set()
    for value in _values(comparison, output, _EVERY_VALUE):
        _, _, payload = value.rpartition("base64,")
        payloads.add("".join(payload.split()))
    members = comparison.sources[1:]
    embedded = []
    for member in members:
        if base64.b64encode(member.path.read_bytes()).decode() in payloads:
            embedded.append(member.name)
    comparison.survive("embedded files", [member.name for member in members], embedded)


def _references_to_members(comparison: Comparison) -> Counter[str]:
    """The source's values that embedding replaces, and that are therefore not missed."""
    references = references_among(comparison.sources, comparison.options, comparison.limits)
    return Counter(single_spaced(reference.value) for reference, _ in references)


def _compare_named_values(
    comparison: Comparison, source: etree._ElementTree, output: etree._ElementTree
) -> None:
    """Each entry of `preserve` is one XPath for both documents, or a table with one for each."""
    for entry in comparison.options.get("preserve", ()):
        if isinstance(entry, str):
            source_xpath = output_xpath = entry
        else:
            source_xpath, output_xpath = entry["source"], entry["target"]
        wanted = _values(comparison, source, source_xpath)
        if not wanted:
            continue
        missing = wanted - _values(comparison, output, output_xpath)
        if missing:
            comparison.lost("values", f"{source_xpath}: missing {brief(missing)}")
        else:
            comparison.kept("values", "those that the rule names")
        comparison.confirmed = True


def _compare_every_value(
    comparison: Comparison, source: etree._ElementTree, output: etree._ElementTree, replaced: Counter[str]
) -> None:
    """A stylesheet may drop values on purpose, so a missing one leaves the output unverified, not refused."""
    wanted = _values(comparison, source, _EVERY_VALUE) - replaced
    missing = wanted - _values(comparison, output, _EVERY_VALUE)
    if missing:
        detail = f"not in the output: {brief(missing)}. Name those that matter in verify.preserve"
        comparison.unchecked("values", detail)
    else:
        comparison.kept("values", "every text and attribute value")
        comparison.confirmed = True
