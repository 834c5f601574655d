"""What the tests here ask of a verdict."""

import time

from ocfl_migration.kinds.av.read.inventory import take_inventory
from tests.support.verdicts import SECONDS, converted, found, judged


def migrated(source, converter):
    """The built-in converter's output, which has to be verified, and the verdict."""
    output = converted(source, converter)
    verdict = judged(source, output)
    assert (verdict.refusal, found(verdict, "unchecked"), verdict.verified) == ("", {}, True), verdict
    return output, verdict


def inventory(path):
    return take_inventory(path, time.monotonic() + SECONDS)


def losses(source, output):
    return found(judged(source, output), "lost")
