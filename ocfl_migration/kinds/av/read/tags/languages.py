"""The codes that different formats have for one language."""

#: ISO 639-2 has two codes for these languages, and Matroska takes the second.
_TWO_CODES = (
    "sqi:alb hye:arm eus:baq bod:tib mya:bur ces:cze zho:chi cym:wel deu:ger nld:dut ell:gre fas:per fra:fre "
    "kat:geo isl:ice mkd:mac mri:mao msa:may ron:rum slk:slo"
)
#: ISO 639-1, as BCP 47 has it. A language that is missing here counts as another than its long code.
_SHORT_CODES = (
    "ar:ara bg:bul bn:ben ca:cat cs:cze cy:wel da:dan de:ger el:gre en:eng es:spa et:est eu:baq fa:per "
    "fi:fin fr:fre ga:gle he:heb hi:hin hr:hrv hu:hun id:ind is:ice it:ita ja:jpn ko:kor la:lat lt:lit "
    "lv:lav ms:may nb:nob nl:dut no:nor pl:pol pt:por ro:rum ru:rus sk:slo sl:slv sr:srp sv:swe sw:swa "
    "ta:tam th:tha tr:tur uk:ukr ur:urd vi:vie zh:chi"
)
_CODES = dict(pair.split(":") for pair in f"{_TWO_CODES} {_SHORT_CODES}".split())


def language_code(code: str) -> str:
    """The one code by which a language is compared."""
    return _CODES.get(code, code)
