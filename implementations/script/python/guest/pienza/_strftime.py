"""The directives, flags and widths of glibc's strftime. Given one that it lacks, musl's returns nothing."""

import re
from collections.abc import Callable

DIRECTIVE = re.compile(r"%([-_0^#]*)([0-9]*)([EO]?)(.?)", re.DOTALL)
# The directive of musl's that gives each number, its least count of digits, and its padding.
NUMBERS = {
    **{letter: (letter, 2, "0") for letter in "CdgHImMSUVWy"},
    **{letter: (letter, 1, "0") for letter in "Guw"},
    "e": ("d", 2, "_"),
    "j": ("j", 3, "0"),
    "k": ("H", 2, "_"),
    "l": ("I", 2, "_"),
    "s": ("s", 0, "_"),
    "Y": ("Y", 1, "0"),
}
TEXTS = frozenset("aAbBcDFhnpPrRtTxXZ%")
TAKES_MODIFIER = {"E": "cCnpPrRstTuxXyYzZ%", "O": "bBCdegGhHIjklmMnpPrRsStTuUVwWyzZ%"}
# Python gives up on a result that is this many times longer than its format.
MOST_GROWTH = 256


def expand(format: str, musl: Callable[[str, object], str], moment: tuple[int, ...]) -> str:
    def plain(directive: str) -> str:
        text = musl(directive, moment)
        # A time that names no zone is local, unless it says that it does not know.
        return "UTC" if directive == "%Z" and not text and moment[8] >= 0 else text

    def replace(found: re.Match[str]) -> str:
        flags, digits, modifier, letter = found.groups()
        width = int(digits or 0)
        if width > max(1024, MOST_GROWTH * len(format)):
            raise ValueError(f"The width in {found[0]} is too great.")
        pad = flags.replace("^", "").replace("#", "")[-1:]
        is_valid = not modifier or letter in TAKES_MODIFIER[modifier]
        if is_valid and letter in NUMBERS:
            source, count, usual = NUMBERS[letter]
            # A date's years are to have four digits, and `datetime` leaves that to the platform.
            if letter in "YG" and found[0] == f"%{letter}":
                count = 4
            return _number(int(plain(f"%{source}")), max(count, width), pad or usual, width)
        if is_valid and letter == "z":
            offset = plain("%z")
            if not offset:
                return ""
            sign = offset[0].rjust(width, "0" if pad == "0" else " ")
            return sign + _number(int(offset[1:]), max(4, width), pad or "0", width)
        text = plain("%p" if letter == "P" else f"%{letter}") if is_valid and letter in TEXTS else found[0]
        if is_valid and (letter == "P" or ("#" in flags and letter in ("p", "Z"))):
            text = text.lower()
        elif "^" in flags or (is_valid and "#" in flags and letter in ("a", "A", "b", "B", "h")):
            text = text.upper()
        return text.rjust(width, "0" if pad == "0" else " ")

    return DIRECTIVE.sub(replace, format)


def _number(value: int, count: int, pad: str, width: int) -> str:
    if pad == "0":
        return str(value).zfill(count)
    return str(value).rjust(width if pad == "-" else count)
