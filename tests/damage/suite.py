"""How a damage is declared and tried."""

import random
import shutil
from collections.abc import Callable
from typing import NamedTuple

from tests.support.verdicts import found, judged


class Damage(NamedTuple):
    """One small change to a good output."""

    #: The documented property that it harms.
    harms: str
    #: The key of the good pair that it starts from.
    pair: str
    #: Changes the file at the path. It is also given a seeded `random.Random`.
    spoil: Callable
    #: Other properties under which the refusal may fairly name it.
    or_named: tuple[str, ...] = ()

    @property
    def title(self):
        return f"{self.harms}: {self.spoil.__name__}"


class Damages(list):
    """A kind's damages. `@DAMAGES.to("exif", "camera")` adds a function to them."""

    def to(self, harms, pair, or_named=()):
        def add(spoil):
            self.append(Damage(harms, pair, spoil, tuple(or_named)))
            return spoil

        return add


def assert_passes(source, output, **options):
    """Without this, a refusal would show nothing."""
    verdict = judged(source, output, **options)
    assert (verdict.refusal, verdict.verified) == ("", True), verdict


def assert_refused(damage, source, output, folder, **options):
    """The comparison has to name the harm. A refusal as broken or invalid does not count."""
    spoilt = folder / output.name
    shutil.copyfile(output, spoilt)
    damage.spoil(spoilt, random.Random(damage.title))
    assert spoilt.read_bytes() != output.read_bytes()
    verdict = judged(source, spoilt, **options)
    assert verdict.refusal, verdict
    assert set(found(verdict, "lost")) & {damage.harms, *damage.or_named}, verdict.refusal
