"""XML outputs are held to the rule's schemas."""

from lxml import etree

from ....errors import ConversionError, UnsupportedError, cause_of
from ....text import brief, single_spaced
from ....verify.comparison import Comparison, reading_output
from ..read import compiled, parse


def parse_output(comparison: Comparison, number: int = 0) -> etree._ElementTree:
    """An output's tree. One that cannot be read is refused, since it could not be held to a schema."""
    with reading_output():
        try:
            return parse(comparison.outputs[number].path, comparison.options.get("catalog"))
        except UnsupportedError as error:
            raise ConversionError(cause_of(error)) from None


def validate(comparison: Comparison) -> None:
    """Hold each output to the rule's XSD and Schematron. Without either, it only has to be well-formed."""
    for number in range(len(comparison.outputs)):
        output = parse_output(comparison, number)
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
