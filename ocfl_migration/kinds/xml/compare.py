"""XML: the rule's schemas, and the values that have to survive."""

import base64
from collections import Counter
from typing import Any

from ...links.scan import references_among
from ...text import brief
from ...verify.comparison import Comparison, reading_output
from .read import compiled, parse


def _output(found: Comparison, number: int = 0) -> Any:
    with reading_output():
        return parse(found.outputs[number].path, found.options.get("catalog"))


def validate(found: Comparison) -> None:
    for number in range(len(found.outputs)):
        tree = _output(found, number)
        for kind, title in (("xsd", "XSD"), ("schematron", "Schematron")):
            if path := found.options.get(kind):
                schema = compiled(kind, path, found.options.get("catalog"))
                passed, problems = schema.validate(tree), []
                if not passed and kind == "xsd":
                    problems = [f"line {entry.line}: {entry.message}" for entry in schema.error_log]
                elif not passed:
                    failed = schema.validation_report.iterfind(".//{*}failed-assert")
                    problems = [" ".join("".join(item.itertext()).split()) for item in failed]
                found.validated(title, passed, brief(problems))


def _values(tree: Any, path: str, found: Comparison) -> list[str]:
    result = tree.xpath(path, namespaces=dict(found.options.get("namespaces", {})))
    items = result if isinstance(result, list) else [result]
    texts = ("".join(item.itertext()) if hasattr(item, "itertext") else str(item) for item in items)
    return [text for text in (" ".join(text.split()) for text in texts) if text]


def compare(found: Comparison) -> None:
    source, output = parse(found.sources[0].path, found.options.get("catalog")), _output(found)
    everything = "//text() | //@*"
    replaced: Counter[str] = Counter()
    if members := found.sources[1:]:
        held = {
            "".join(value.rpartition("base64,")[2].split()) for value in _values(output, everything, found)
        }
        inside = (file.name for file in members if base64.b64encode(file.path.read_bytes()).decode() in held)
        found.survive("embedded files", (file.name for file in members), inside)
        among = references_among(found.sources, found.options, found.limits)
        replaced.update(" ".join(reference.value.split()) for reference, _ in among)
    for entry in found.options.get("preserve", ()):
        before, after = (entry, entry) if isinstance(entry, str) else (entry["source"], entry["target"])
        if wanted := _values(source, before, found):
            missing = Counter(wanted) - Counter(_values(output, after, found))
            if missing:
                found.lost("values", f"{before}: missing {brief(missing)}")
            found.kept("values", "those that the rule names")
            found.confirmed = True
    if found.confirmed:
        return
    if (
        missing := Counter(_values(source, everything, found))
        - replaced
        - Counter(_values(output, everything, found))
    ):
        found.unchecked(
            "values", f"not in the output: {brief(missing)}. Name those that matter in verify.preserve"
        )
    else:
        found.kept("values", "every text and attribute value")
        found.confirmed = True
