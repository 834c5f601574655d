"""Short recordings that have much to lose. Each function writes one into a folder, and returns its path."""

import struct
from random import Random

from tests.damage.av_edits import Atom, Part, chunk, ffmpeg, movie_atoms, wave_chunks
from tests.support.objects import picture

RATE = 8000
FRONT_COVER, BACK_COVER = picture(1, "PNG"), picture(2, "PNG")
XMP = (
    b'<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">'
    b'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about=""'
    b' xmlns:dc="http://purl.org/dc/elements/1.1/" dc:source="Reel 5512"/></rdf:RDF></x:xmpmeta>'
    b'<?xpacket end="w"?>'
)
IXML = b"<BWFXML><SCENE>14</SCENE><TAKE>03</TAKE></BWFXML>"
#: The description, the originator with its reference, the date, and the time reference at byte 338.
BEXT = struct.pack("<256s64s18sQH254x", b"Interview, part 2", b"Field Unit", b"1998-04-0210:15:00", 288000, 1)
CUE = struct.pack("<III4sIII", 1, 1, 1200, b"data", 0, 0, 1200)
SAMPLER_CHUNK = b"stoc\x03abcEnvelope: attack 12, release 340"
PRIVATE_FRAME = b"org.example.catalogue\0Shelf 19, box 4, sleeve 27"
PRIVATE_ATOM = b"Lens table: 24, 35, 50, 85, 135"
FONT, NOTES = Random(0).randbytes(200), b"Graded on the second monitor."
TELEMETRY = Random(1).randbytes(4000)
CUES = """1
00:00:00,040 --> 00:00:00,160
We did not sign.

2
00:00:00,200 --> 00:00:00,320
That was in 1968.

3
00:00:00,360 --> 00:00:00,440
Who else knew?
"""
CHAPTERS = """;FFMETADATA1
title=Harbour works
artist=Film Unit
comment=Print 7 of 9
[CHAPTER]
TIMEBASE=1/1000
START=0
END=200
title=Arrival
[CHAPTER]
TIMEBASE=1/1000
START=200
END=480
title=Landing
"""
PICTURE = "-f lavfi -i testsrc2=size=64x48:rate=25:duration=0.48"


def noise(channels, seed=0, rate=RATE):
    """ffmpeg's options for an input of about half a second, with other noise in each channel."""
    sounds = "|".join(f"random(0)*{0.5 - 0.03 * (seed + channel):.2f}-0.2" for channel in range(channels))
    return f"-f lavfi -i aevalsrc={sounds}:s={rate}:d=0.48"


def written(path, data):
    path.write_bytes(data)
    return path


def tune(folder):
    """An AIFF of 24 bits, with texts and a sampler's chunk."""
    path = folder / "tune.aif"
    ffmpeg(noise(2), "-c:a pcm_s24be", path)
    added = {b"NAME": b"Reel 12", b"AUTH": b"Town Band", b"ANNO": b"Speed 19 cm/s", b"APPL": SAMPLER_CHUNK}
    chunks = b"".join(chunk(name, data, ">") for name, data in added.items())
    return written(path, chunk(b"FORM", b"AIFF" + path.read_bytes()[12:] + chunks, ">"))


def broadcast(folder):
    """A Broadcast WAVE of 24 bits."""
    path = folder / "broadcast.wav"
    ffmpeg(noise(2), "-c:a pcm_s24le -bitexact", path)
    with wave_chunks(path) as chunks:
        chunks[1:1] = [Part(b"bext", BEXT), Part(b"iXML", IXML), Part(b"cue ", CUE), Part(b"_PMX", XMP)]
    return path


def surround(folder):
    path = folder / "surround.ac3"
    ffmpeg(noise(6, rate=32000), "-af channelmap=channel_layout=5.1(side)", path)
    return path


def synchsafe(number):
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))


def id3_frame(name, data):
    return name + synchsafe(len(data)) + bytes(2) + data


def song(folder):
    """An MP3 with two artists, two covers and a private frame."""
    path = folder / "song.mp3"
    ffmpeg(noise(2, rate=32000), "-id3v2_version 0 -bitexact", path)
    frames = [
        id3_frame(b"TIT2", b"\x03Evening song"),
        id3_frame(b"TALB", b"\x03Winter songs"),
        id3_frame(b"TPE1", b"\x03North Choir\0South Choir"),
        id3_frame(b"TXXX", b"\x03GAIN\0-1.50 dB"),
        id3_frame(b"APIC", b"\x03image/png\0\x03Front\0" + FRONT_COVER),
        id3_frame(b"APIC", b"\x03image/png\0\x04Back\0" + BACK_COVER),
        id3_frame(b"PRIV", PRIVATE_FRAME),
    ]
    body = b"".join(frames)
    return written(path, b"ID3\x04\0\0" + synchsafe(len(body)) + body + path.read_bytes())


def master(folder):
    """Interlaced video of 10 bits with oblong pixels, tags, chapters, a timecode and an unknown atom."""
    path = folder / "master.mov"
    ffmpeg(
        *(PICTURE, "-i", written(folder / "chapters", CHAPTERS.encode())),
        "-map 0 -map_metadata 1 -timecode 10:00:00:05",
        "-vf format=yuv422p10le,gblur,setsar=16/15,setparams=tff:color_primaries=bt709:color_trc=bt709",
        "-c:v prores_ks -flags +ildct",
        "-color_range tv -colorspace bt709 -color_primaries bt709 -color_trc bt709",
        path,
    )
    with movie_atoms(path) as movie:
        movie.children[-1].children += [Atom(b"XMP_", XMP), Atom(b"LNSt", PRIVATE_ATOM)]
    return path


def film(folder):
    """Video with two sound tracks."""
    path = folder / "film.mov"
    ffmpeg(
        *(PICTURE, noise(2), noise(2, seed=2)),
        "-map 0 -map 1 -map 2 -c:v mpeg4 -c:a:0 pcm_s16le -c:a:1 pcm_s24le",
        "-metadata:s:a:0 language=ger -metadata:s:a:1 language=fra",
        path,
    )
    return path


def subtitled(folder):
    path = folder / "subtitled.mov"
    ffmpeg(PICTURE, "-i", written(folder / "cues.srt", CUES.encode()), "-c:v mpeg4 -c:s mov_text", path)
    return path


def clip(folder, name, *atoms):
    """Progressive video with square pixels, and with further atoms in its sample description."""
    path = folder / f"{name}.mov"
    ffmpeg(PICTURE, "-vf setfield=prog -c:v mpeg4 -field_order progressive", path)
    with movie_atoms(path) as movie:
        movie.first(b"stsd").children[0].data += b"".join(map(bytes, atoms))
    return path


def plain(folder):
    return clip(folder, "plain")


def bright(folder):
    """It states its mastering display and its light levels."""
    display = struct.pack(">8H2I", 13250, 34500, 7500, 3000, 34000, 16000, 15635, 16450, 10_000_000, 50)
    return clip(folder, "bright", Atom(b"mdcv", display), Atom(b"clli", struct.pack(">2H", 1000, 400)))


def cropped(folder):
    """Its clean aperture leaves out 6 columns on the left, 2 on the right, and 2 rows above and below."""
    return clip(folder, "cropped", Atom(b"clap", struct.pack(">8I", 56, 1, 44, 1, 2, 1, 0, 1)))


def turned(folder):
    """Its matrix turns it by a quarter."""
    path = clip(folder, "turned")
    with movie_atoms(path) as movie:
        header = movie.first(b"tkhd")
        matrix = struct.pack(">9i", 0, 1 << 16, 0, -1 << 16, 0, 0, 0, 0, 1 << 30)
        header.data = header.data[:40] + matrix + header.data[76:]
    return path


def angles(folder):
    """Two video tracks and two attachments."""
    path = folder / "angles.mkv"
    ffmpeg(
        *(PICTURE, "-filter_complex split[one][copy];[copy]hflip[two] -map [one] -map [two] -c:v mpeg4"),
        *("-attach", written(folder / "titles.bin", FONT), "-attach", written(folder / "notes.txt", NOTES)),
        "-metadata:s:t mimetype=application/octet-stream",
        path,
    )
    return path


def logged(folder):
    """Video with a stream of a camera's measurements."""
    path, stream = folder / "logged.mov", folder / "logged.ts"
    data = ("-f data -raw_packet_size 1000 -i", written(folder / "telemetry", TELEMETRY))
    ffmpeg(
        PICTURE, *data, "-map 0 -map 1 -c:v mpeg4 -c:d copy -bsf:d setts=ts=N*14400:duration=14400", stream
    )
    ffmpeg("-i", stream, "-map 0 -c copy -tag:d gpmd", path)
    return path
