"""One track of a QuickTime or MP4 file."""

import struct

from ..contents import Contents, Part, Track, label, number
from .atoms import VERSION_SIZE, Atom, children, read_times
from .quicktime_display import orientation_of, take_extension
from .quicktime_playback import track_settings
from .quicktime_tags import track_tags

_CONTAINERS = (b"edts", b"mdia", b"minf", b"stbl", b"dinf")
#: Headers, references between tracks, sizes that follow from the aperture, and the tables that find samples.
_STRUCTURE = (
    *(b"tkhd", b"mdhd", b"hdlr", b"vmhd", b"smhd", b"gmhd", b"nmhd", b"hmhd", b"sthd", b"tref", b"tapt"),
    *(b"load", b"elst", b"dref", b"stsd", b"stts", b"ctts", b"cslg", b"stss", b"stps", b"stsh", b"sdtp"),
    *(b"stsc", b"stsz", b"stz2", b"stco", b"co64", b"sgpd", b"sbgp"),
)
#: What sets up a decoder. `fiel` and `chan` are compared as ffmpeg reads them.
_DECODER_SETTINGS = (
    *(b"avcC", b"hvcC", b"av1C", b"vpcC", b"esds", b"glbl", b"d263", b"SMI ", b"jp2h", b"btrt", b"fiel"),
    *(b"wave", b"chan", b"chnl", b"pcmC", b"srat", b"dOps", b"dac3", b"dec3", b"alac", b"dfLa", b"damr"),
)
_TYPES = {b"vide": "video", b"soun": "audio"}
#: Tracks that are compared as subtitles, chapters or the timecode, and hints for streaming.
_UNDERSTOOD = (b"text", b"sbtl", b"subt", b"subp", b"tmcd", b"hint")
_PCM = (b"raw ", b"twos", b"sowt", b"in24", b"in32", b"fl32", b"fl64", b"ulaw", b"alaw")
_TABLE_HEADER_SIZE = VERSION_SIZE + 4  # and the number of entries
_VIDEO_FIELDS_SIZE = 78
#: By the version of the description.
_SOUND_FIELDS_SIZES = {0: 28, 1: 44, 2: 64}
_EMPTY_EDIT = -1
_IS_IN_THIS_FILE = 1
#: Seconds. An encoder of sound adds up to so much at the ends, which an edit list then cuts off.
_LONGEST_PRIMING = 0.15


class TrackWalk:
    """Walks an atom `trak`, and tells what it states."""

    def __init__(self, contents: Contents, atom: Atom, movie_header: bytes) -> None:
        self.contents = contents
        self.movie_header = movie_header
        self.track = Track("other")
        #: The first atom of each type, at whatever depth.
        self.atoms: dict[bytes, Atom] = {}
        #: For plain sound, whose table of sizes says 1.
        self.bytes_per_sample = 1.0
        self._gather(atom)
        self.times = read_times(self.atoms[b"mdhd"].body)
        self.count = number((self.atoms.get(b"stsz") or self.atoms[b"stz2"]).body, 8, 4)
        self._take_descriptions()
        self._check_references()
        contents.parts += track_settings(self.atoms)

    def _gather(self, parent: Atom) -> None:
        for atom in children(self.contents, parent):
            if atom.type in _CONTAINERS:
                self._gather(atom)
            elif atom.type in _STRUCTURE:
                self.atoms.setdefault(atom.type, atom)
            elif atom.type == b"udta":
                self.track.tags += track_tags(self.contents, atom)
            else:
                self.contents.parts.append(atom.as_part("tags" if atom.type == b"meta" else ""))

    def _take_descriptions(self) -> None:
        handler = self.atoms[b"hdlr"].body[8:12]
        self.track.type = _TYPES.get(handler, "other")
        descriptions = children(self.contents, self.atoms[b"stsd"], _TABLE_HEADER_SIZE)
        if self.track.type == "other":
            if handler not in _UNDERSTOOD:  # without it, nobody could read the track's packets
                name = f"description of the QuickTime track {label(handler)}"
                self.contents.parts.append(Part(name, self.atoms[b"stsd"].whole, lost_as="data streams"))
            return
        first, *others = descriptions
        fields_size = self._take_video(first) if self.track.type == "video" else self._take_sound(first)
        for atom in children(self.contents, first, fields_size):
            if atom.type not in _DECODER_SETTINGS:
                take_extension(self.contents, self.track, atom)
        for other in others:
            if other != first:
                self.contents.parts.append(Part("a further QuickTime sample description", other.whole))

    def _take_video(self, description: Atom) -> int:
        """Returns the size of the fields before the atoms."""
        self.track.width, self.track.height = struct.unpack_from(">HH", description.body, 24)
        self.track.display.orientation = orientation_of(self.atoms[b"tkhd"].body, self.movie_header)
        depth, colour_table = struct.unpack_from(">HH", description.body, _VIDEO_FIELDS_SIZE - 4)
        if depth & 0x1F in (1, 2, 4, 8) and not colour_table:  # the palette follows
            return _VIDEO_FIELDS_SIZE + 8 + 8 * (number(description.body, _VIDEO_FIELDS_SIZE + 6, 2) + 1)
        return _VIDEO_FIELDS_SIZE

    def _take_sound(self, description: Atom) -> int:
        """Returns the size of the fields before the atoms."""
        version, channels, bits, rate = struct.unpack_from(">8xH6xHH4xH", description.body)
        self.bytes_per_sample = channels * bits / 8
        if version == 1:
            samples, _, size = struct.unpack_from(">3I", description.body, _SOUND_FIELDS_SIZES[0])
            self.bytes_per_sample = size / max(samples, 1)
        if description.type in _PCM and version < 2:  # compressed frames state these themselves
            self.track.channels = channels
            self.track.rate = rate if rate == self.times.ticks_per_second else 0
        return _SOUND_FIELDS_SIZES[version]

    def _check_references(self) -> None:
        references = (
            children(self.contents, self.atoms[b"dref"], _TABLE_HEADER_SIZE) if b"dref" in self.atoms else []
        )
        if any(not number(each.body, 0, 4) & _IS_IN_THIS_FILE and each.body[4:] for each in references):
            self.contents.doubts.append("a track refers to another file")

    def _edited_seconds(self) -> float | None:
        """How long the edit list lets the media play, if there is such a list."""
        if b"elst" not in self.atoms:
            return None
        body = self.atoms[b"elst"].body
        entry = struct.Struct(">Qq4x" if body[0] == 1 else ">Ii4x")
        edits = entry.iter_unpack(body[_TABLE_HEADER_SIZE:][: number(body, 4, 4) * entry.size])
        ticks: int = sum(length for length, start in edits if start != _EMPTY_EDIT)
        return ticks / read_times(self.movie_header).ticks_per_second or None

    def state_length(self) -> None:
        """For a file without fragments, whose tables have every sample."""
        seconds = self.times.ticks / self.times.ticks_per_second
        edited = self._edited_seconds() or seconds
        is_whole = abs(edited - seconds) < seconds / self.count / 2
        if self.track.type == "video" and is_whole:
            self.track.frames = self.count
        elif self.track.type != "other":
            self.track.seconds = edited
            if seconds - edited > (_LONGEST_PRIMING if self.track.type == "audio" else 0):
                name = f"{seconds - edited:.2f} s of the {self.track.type}"
                self.contents.deleted[name] = "its edit list cuts them out"

    def media_bytes(self) -> int | None:
        """The size of all its samples, if the table tells."""
        if b"stsz" not in self.atoms:
            return None
        table = self.atoms[b"stsz"].body
        size = number(table, VERSION_SIZE, 4)
        if size:
            return round(self.count * (self.bytes_per_sample if size == 1 else size))
        return sum(each for (each,) in struct.iter_unpack(">I", table[12 : 12 + 4 * self.count]))
