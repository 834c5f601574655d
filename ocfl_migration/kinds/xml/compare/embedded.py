"""Files that an XML output has taken in."""

import base64

from ....links.scan import references_among
from ....text import single_spaced
from ....verify.comparison import Comparison
from .nodes import Node, Role
from .order import first_out_of_order

_HOLDERS = (Role.ATTRIBUTE, Role.TEXT)


def compare_embedded_files(comparison: Comparison, source: list[Node], output: list[Node]) -> list[Node]:
    """Each further source has to be in the output in Base64, bare or as a data: URL.

    Returns the source's nodes as they should now be: a reference that is gone has given way to its file.
    """
    payloads = {
        member.name: base64.b64encode(member.path.read_bytes()).decode() for member in comparison.sources[1:]
    }
    wanted = set(payloads.values())
    embedded = [(_payload(node), node.value) for node in output if node.role in _HOLDERS]
    embedded = [(payload, value) for payload, value in embedded if payload in wanted]
    spelling = dict(embedded)
    comparison.survive("embedded files", payloads, [name for name in payloads if payloads[name] in spelling])

    still_there = {single_spaced(node.value) for node in output}
    references = references_among(comparison.sources, comparison.options, comparison.limits)
    member_of = {single_spaced(reference.value): member.name for reference, member in references}
    expected = []
    replaced = []
    for node in source:
        reference = single_spaced(node.value)
        if node.role in _HOLDERS and reference in member_of and reference not in still_there:
            payload = payloads[member_of[reference]]
            replaced.append(payload)
            node = node._replace(value=spelling.get(payload, node.value))
        expected.append(node)
    if first_out_of_order(replaced, (payload for payload, _ in embedded)):
        comparison.lost("embedded files", "one is not in the place of its reference")
    return expected


def _payload(node: Node) -> str:
    _, _, payload = node.value.rpartition("base64,")
    return "".join(payload.split())
