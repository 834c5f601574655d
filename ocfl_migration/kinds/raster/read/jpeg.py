"""The metadata in a JPEG file's marker segments."""

from typing import TYPE_CHECKING

from ..frame import CENTIMETRES_PER_INCH, Frame
from .metadata import apply_exif, apply_photoshop, comment_text

if TYPE_CHECKING:
    from PIL.JpegImagePlugin import JpegImageFile

#: By JFIF's number for the unit. With 0, the densities give only the aspect.
_UNITS_PER_INCH = {1: 1.0, 2: CENTIMETRES_PER_INCH}
_PHOTOSHOP_PREFIX = b"Photoshop 3.0\0"
_EXTENDED_XMP_PREFIX = b"http://ns.adobe.com/xmp/extension/"


def apply_jpeg(frame: Frame, image: "JpegImageFile") -> None:
    """Take the resolution, Exif, Photoshop's resources and comments."""
    if "jfif_density" in image.info:
        x, y = image.info["jfif_density"]
        frame.set_resolution(x, y, _UNITS_PER_INCH.get(image.info["jfif_unit"]))
    if image.info.get("exif"):
        apply_exif(frame, image.info["exif"])
    resources = []  # one block, which may be spread over several segments
    comments = []
    for marker, segment in image.applist:
        if segment.startswith(_PHOTOSHOP_PREFIX):
            resources.append(segment.removeprefix(_PHOTOSHOP_PREFIX))
        if marker == "COM":
            comments.append(comment_text(segment))
    apply_photoshop(frame, b"".join(resources))
    if comments:
        frame.comments["Comment"] = "\n".join(comments)
    if any(segment.startswith(_EXTENDED_XMP_PREFIX) for _, segment in image.applist):
        frame.extras["xmp"] = 1  # extended XMP has no place in other formats
