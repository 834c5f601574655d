"""Illustrator's PostScript without its procedures, which only a file that was saved for printing holds.

Ours draw paths, compound paths and masks in plain colours. Any other operator stays undefined, so artwork
with text, gradients, patterns or images stops Ghostscript, and is never drawn in part.
"""

import re

from .dsc import ARTWORK, HEADER, Statements

_PROCEDURES = rb"""
/OwnProcedures 96 dict def OwnProcedures begin
/isHidden false def /isEvenOdd false def /compounds 0 def /isMask false def /pending {} def
/fillColour {0 setgray} def /strokeColour {0 setgray} def
/fillOverprints false def /strokeOverprints false def

/m /moveto load def /l /lineto load def /L /lineto load def /c /curveto load def /C /curveto load def
/v {currentpoint 6 2 roll curveto} def /V /v load def /y {2 copy curveto} def /Y /y load def
/w /setlinewidth load def /j /setlinejoin load def /J /setlinecap load def /d /setdash load def
/M {dup 1 lt {pop 1} if setmiterlimit} def /XR {0 ne /isEvenOdd exch def} def

% A colour is kept as a procedure that sets it.
/colour {exch 1 add array astore cvx} def
/tinted { % components name tint space: a spot colour. Illustrator's 0 is the full ink
  4 dict begin /space exch def /tint exch def /ink exch def /full exch def
  [/Separation ink cvn space
    [full aload pop full length /array cvx /astore cvx /exch cvx
      space /DeviceRGB eq {{exch {1 exch sub 1 index mul 1 exch sub exch} forall pop}}
        {{exch {1 index mul exch} forall pop}} ifelse /exec cvx] cvx bind]
  /setcolorspace load 1 tint sub /setcolor load 4 array astore cvx end} def
/spot {0 eq {6 2 roll 4 array astore 3 1 roll /DeviceCMYK} {5 2 roll 3 array astore 3 1 roll /DeviceRGB}
  ifelse tinted} def
/g {1 /setgray load colour /fillColour exch def} def /G {1 /setgray load colour /strokeColour exch def} def
/k {4 /setcmykcolor load colour /fillColour exch def} def
/K {4 /setcmykcolor load colour /strokeColour exch def} def
/Xa {3 /setrgbcolor load colour /fillColour exch def} def
/XA {3 /setrgbcolor load colour /strokeColour exch def} def
/Xx {spot /fillColour exch def} def /XX {spot /strokeColour exch def} def /x {0 Xx} def /X {0 XX} def
/O {0 ne /fillOverprints exch def} def /R {0 ne /strokeOverprints exch def} def

/filled {gsave fillColour fillOverprints setoverprint isEvenOdd {eofill} {fill} ifelse grestore} def
/stroked {gsave strokeColour strokeOverprints setoverprint stroke grestore} def
/paint { % the parts of a compound path are painted together, at its end
  /pending exch def compounds 0 eq {
    isHidden not {pending} if isMask {isEvenOdd {eoclip} {clip} ifelse /isMask false def} if newpath} if} def
/N {{} paint} def /F {{filled} paint} def /S {{stroked} paint} def /B {{filled stroked} paint} def
/n {closepath N} def /f {closepath F} def /s {closepath S} def /b {closepath B} def
/*u {/compounds compounds 1 add def} def /*U {/compounds compounds 1 sub def /pending load paint} def
/H {} def /h /closepath load def /W {/isMask true def} def
/q /clipsave load def /Q /cliprestore load def

% A layer states first whether it shows, and fourth whether it prints.
/Lb {count array astore dup 0 get 0 eq exch 3 get 0 eq or /isHidden exch def} def
/LB {clear /isHidden false def} def
% Groups, names, locks, guides, and how finely curves are drawn.
/u {} def /U {} def /Ln {pop} def /A {pop} def /Ap {pop} def /Ar {pop} def /D {pop} def /i {pop} def
/* {pop newpath} def
"""
_OWN_PROCEDURES = re.compile(rb"%%Begin(?:ProcSet:|Resource: *procset) *Adobe_Illustrator")
#: The first versions have no setup.
_STARTS = (re.compile(rb"[\r\n]%%EndSetup\b"), re.compile(rb"[\r\n]%%EndProlog\b"))
_END = re.compile(rb"[\r\n]%%(?:PageTrailer|Trailer)\b")
_NOT_PRINTED = re.compile(rb"%AI5_Begin_NonPrinting.*?%AI5_End_NonPrinting[^\r\n]*", re.DOTALL)


def has_procedures(statements: Statements) -> bool:
    """Whether the file holds any of Illustrator's own."""
    return _OWN_PROCEDURES.search(statements.parts[ARTWORK]) is not None


def completed(statements: Statements) -> bytes | None:
    """An EPS file that draws the artwork by our procedures. None if its start or its end cannot be found."""
    program = statements.parts[ARTWORK]
    start = next(filter(None, (each.search(program) for each in _STARTS)), None)
    end = start and _END.search(program, start.end())
    if not start or not end:
        return None
    comments = statements.parts[HEADER].splitlines()[1:]
    body = _NOT_PRINTED.sub(b"", program[start.end() : end.start()])
    lines = [b"%!PS-Adobe-3.0 EPSF-3.0", *comments, b"%%EndComments", _PROCEDURES, body, b"end showpage", b""]
    return b"\n".join(lines)
