"""Raster images: every frame, sample for sample."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from ...files import File
from ...limits import Limits
from ...text import brief
from ...verify.comparison import Comparison, reading_output
from .frame import COLOURS, Frame, Samples, rescale
from .read.frames import frames

#: Said by whatever program saves a file, or repeated from the picture itself.
_INCIDENTAL = {("main", 274), ("main", 305), ("exif", 40962), ("exif", 40963)}


def all_frames(files: Sequence[File], limits: Limits) -> Iterator[Frame]:
    for file in files:
        yield from frames(file.path, file.pronom, limits)


def output_frames(comparison: Comparison) -> Iterator[Frame]:
    with reading_output():
        yield from all_frames(comparison.outputs, comparison.limits)


def _equal(a: Samples, a_bits: int, b: Samples, b_bits: int) -> Samples:
    """Where the samples mean the same, even if they are stored at different depths."""
    if a.dtype.kind in "fi" or b.dtype.kind in "fi":
        return np.asarray((a == b) | ((a != a) & (b != b)))
    if a_bits > b_bits:
        a, a_bits, b, b_bits = b, b_bits, a, a_bits
    if a_bits == b_bits:
        return np.asarray(a == b)
    spread = rescale(a, 2**a_bits - 1, b_bits) == b
    if spread.all() or a_bits == 1:
        return np.asarray(spread)
    shifted = a.astype(b.dtype) << (b_bits - a_bits) == b
    return np.asarray(shifted if shifted.all() else spread)


def _differences(a: Frame, b: Frame, x: Samples, y: Samples) -> tuple[int, int, int]:
    """Pixels that differ in colour where they show, where they are fully transparent, and in alpha."""
    colours, others = COLOURS[a.model], COLOURS[b.model]
    shown = hidden = alpha = 0
    step = max(1, (1 << 22) // x.shape[1])
    for row in range(0, len(x), step):
        p, q = x[row : row + step], y[row : row + step]
        same = _equal(p[..., :colours], a.bits, q[..., :others], b.bits)
        if not same.all():
            wrong = ~same.all(axis=2)
            unseen = int((wrong & (p[..., colours] == 0)).sum()) if a.alpha else 0
            shown, hidden = shown + int(wrong.sum()) - unseen, hidden + unseen
        if p.shape[2] - colours == q.shape[2] - others:
            if p.shape[2] > colours:
                alpha += int((~_equal(p[..., colours:], a.bits, q[..., others:], b.bits)).any(axis=2).sum())
        elif p.shape[2] - colours + q.shape[2] - others == 1:  # one has alpha: it has to be opaque
            frame, channel = (a, p[..., -1]) if p.shape[2] > colours else (b, q[..., -1])
            alpha += int((channel != (1 if channel.dtype.kind == "f" else 2**frame.bits - 1)).sum())
        else:
            alpha += p.shape[0] * p.shape[1]
    return shown, hidden, alpha


def compare_pixels(found: Comparison, a: Frame, b: Frame, where: str) -> None:
    x, y = a.upright(), b.upright()
    if a.orientation != 1:
        (found.kept if a.orientation == b.orientation else found.changed)(
            "orientation", "shown the same way up"
        )
    if not found.same("size", f"{x.shape[1]} × {x.shape[0]}", f"{y.shape[1]} × {y.shape[0]}"):
        found.lost("samples", f"{where}the picture has another shape")
        return
    if a.model != b.model and {a.model, b.model} != {"grey", "RGB"}:
        found.same("colour model", a.model, b.model)
        _compare_looks(found, a, b)
        return
    shown, hidden, alpha = _differences(a, b, x, y)
    if shown and b.bits < a.bits:
        found.lost("depth", f"{a.bits} bits became {b.bits}")
    if shown and (a.model, b.model) == ("RGB", "grey"):
        found.lost("colour model", "RGB became grey")
    for name, before, after in (
        ("depth", f"{a.bits} bits", f"{b.bits} bits"),
        ("colour model", a.model, b.model),
    ):
        if before == after:
            found.kept(name, before)
        else:
            found.changed(name, f"{before} became {after}")
    if shown and (b.bits < a.bits or a.model != b.model):
        _compare_looks(found, a, b)  # the loss has its name already; what is left must still be this picture
    elif shown:
        found.lost("samples", f"{where}{shown:,} of {x.shape[0] * x.shape[1]:,} pixels differ")
    elif hidden:
        found.changed("samples", "colours differ only where they are fully transparent")
    else:
        found.kept("samples", "identical")
    further = x.shape[2] > COLOURS[a.model] and y.shape[2] > COLOURS[b.model]
    if alpha or (further and a.alpha != b.alpha):  # the same numbers may mean something else
        found.lost("alpha", f"{where}transparency or a further channel differs")
    elif a.alpha:
        found.kept("alpha")


def _compare_looks(found: Comparison, a: Frame, b: Frame) -> None:
    from .read.preview import as_rgb_image

    mode = "L" if "grey" in (a.model, b.model) else "RGB"
    x, y = (np.asarray(as_rgb_image(frame).convert(mode), np.int16) for frame in (a, b))
    steps = 2 ** min(a.bits, b.bits, 8)
    tolerance = (2 if a.model == b.model else 32) + 256 // steps  # profiles move colours a long way
    if np.abs(x - y).mean() > min(tolerance, 64):
        found.lost("samples", "it is another picture")
    else:
        found.changed("samples", "the same picture in other values")


def _compare_resolution(found: Comparison, a: Frame, b: Frame) -> None:
    turned = (a.orientation > 4) != (b.orientation > 4)
    if a.dpi:
        after = b.dpi[::-1] if b.dpi and turned else b.dpi
        shown = [
            " × ".join(f"{round(v, 1):g}" for v in dpi) + " dpi" if dpi else "none" for dpi in (a.dpi, after)
        ]
        # Within one dot a metre, or a thousandth, is rounding between units.
        if after and all(
            math.isclose(p, q, rel_tol=1e-3, abs_tol=0.0254) for p, q in zip(a.dpi, after, strict=True)
        ):
            found.kept("resolution", shown[0])
        else:
            found.lost("resolution", " became ".join(shown))
    elif a.aspect != 1:
        aspect = b.dpi[0] / b.dpi[1] if b.dpi else b.aspect
        found.same("aspect", round(a.aspect, 3), round(1 / aspect if turned else aspect, 3))


def compare_profile(found: Comparison, a: Frame, b: Frame) -> None:
    if a.icc:
        if a.icc == b.icc:
            found.kept("colour profile", "ICC")
        else:
            found.lost("colour profile", "the ICC profile is missing or another")
    elif a.gamma:
        if len(b.gamma) >= len(a.gamma) and np.allclose(a.gamma, b.gamma[: len(a.gamma)], atol=1e-4):
            found.kept("colour profile", "gamma")
        elif b.icc and b.icc[128:] == a.gamma_profile()[128:]:
            found.changed("colour profile", "PNG's gamma and primaries became an ICC profile")
        else:
            found.lost("colour profile", "PNG's gamma is missing")


def _alike(x: object, y: object) -> bool:
    if isinstance(x, tuple) and isinstance(y, tuple) and len(x) == len(y):
        return x == y or bool(np.allclose(x, y, rtol=1e-6, atol=0, equal_nan=True))
    return (bytes(x).rstrip(b"\0 ") if isinstance(x, tuple) and set(x) <= set(range(256)) else x) == y


def compare_metadata(found: Comparison, a: Frame, b: Frame) -> None:
    wanted = {key: tag for key, tag in a.tags.items() if key not in _INCIDENTAL}
    if missing := [
        key[1]
        for key, tag in wanted.items()
        if key not in b.tags or not _alike(tag.values(), b.tags[key].values())
    ]:
        found.lost("exif", f"missing or altered tags: {brief(missing)}")
    elif wanted:
        found.kept("exif", f"{len(wanted)} tags")
    for name, before, after in (("xmp", a.xmp, b.xmp), ("iptc", a.iptc, b.iptc)):
        if before and before.strip(b"\0 \r\n") in (after or b""):
            found.kept(name)
        elif before:
            found.lost(name, "missing or altered")
    comments = {key: text for key, text in a.comments.items() if not re.match("date:|Software$", key)}
    if comments:
        texts = [*b.comments.values(), *(tag.text() for tag in b.tags.values() if tag.type == 2)]
        texts += [tag.data.decode("utf-16-le", "replace") for key, tag in b.tags.items() if key[1] == 40092]
        found.survive(
            "comments", comments, (key for key in comments if any(comments[key].strip() in t for t in texts))
        )
    for name, count in a.extras.items():
        if b.extras.get(name) != count:
            found.lost(name, f"the source has {count} that the output does not hold")


def compare(found: Comparison) -> None:
    before = after = 0
    animated = False
    for a, b in zip_longest(all_frames(found.sources, found.limits), output_frames(found)):
        before, after = before + bool(a), after + bool(b)
        animated |= bool(a and a.duration is not None)
        if a and b:
            compare_pixels(found, a, b, f"in frame {before}, " if before > 1 else "")
            _compare_resolution(found, a, b)
            compare_profile(found, a, b)
            if before == 1 or a.duration is None:  # an animation has one set of metadata
                compare_metadata(found, a, b)
            if a.duration is not None:
                if b.duration is None or abs(a.duration - b.duration) > 0.5 or a.plays != b.plays:
                    found.lost(
                        "frame timing",
                        f"frame {before} no longer shows for {a.duration:g} ms, or loops otherwise",
                    )
                else:
                    found.kept("frame timing")
    found.same("frames" if animated else "pages", before, after)
    found.confirmed = True
