"""The frames of a source, made ready for a writer."""

from collections.abc import Iterator

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import RefusedError
from ..frame import NO_MERGED_PICTURE, Frame
from ..parts import Part, pack_parts
from ..read.frames import frames


def source_frames(request: Request) -> Iterator[Frame]:
    """Every frame. One that only stands in for the picture is refused."""
    for frame in frames(request.source, request.source_format, request.limits):
        if frame.is_placeholder:
            raise RefusedError(
                f'{NO_MERGED_PICTURE}. Save a copy with "Maximize compatibility", and migrate that.',
                code=ReasonCode.TARGET_CANNOT_HOLD,
            )
        request.notes.extend(note for note in frame.notes if note not in request.notes)
        yield frame


def carried_archive(parts: list[Part]) -> bytes:
    """The archive of those parts that can be carried, or nothing."""
    fit = [part for part in parts if not part.loss]
    return pack_parts(fit) if fit else b""
