"""Write any text so that LaTeX prints it as it is, and estimate how wide it will be."""

import re
import unicodedata

# A word that is wider than this, in points, may be broken between any two characters.
LONG_WORD = 80.0

_ESCAPES = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: rf"\texttt{{\char{ord(char)}}}" for char in '\\~^"`'},
    **{char: f"${char}$" for char in "<>|"},
    # A bracket or a star that opens a row would be taken for an argument of the line break before it.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)},
    **{char: rf"$\{name}$" for char, name in zip("ωΞΔ×", ("omega", "Xi", "Delta", "times"), strict=True)},
    "–": "--",
    "−": "$-$",
    "²": "$^2$",
    "-": "{-}",
}
# The accents that every LaTeX can set: grave, acute, circumflex, tilde, diaeresis, ring, caron, cedilla.
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"


def escape(text: str) -> str:
    """LaTeX source that prints `text`."""
    words = []
    for word in text.split():
        between = r"\hspace{0pt}" if text_width(word) > LONG_WORD else ""
        words.append(between.join(map(_escape_character, word)))
    # Only a hyphen before another needs its braces, without which the two would become a dash.
    return re.sub(r"\{-\}(?!\{-\})", "-", " ".join(words))


def text_width(text: str) -> float:
    """A generous estimate of the width of `text` in an 8-point font, in points."""
    return sum(map(_character_width, text))


def _character_width(char: str) -> float:
    if char in ".,:;il":
        return 2.4
    if char in " ()-fjt":
        return 3.2
    if char not in _ESCAPES and not _needs_no_package(char):
        return 48.0  # It is printed as its code, such as [U+7F51].
    if char in "0123456789_acerosz":
        return 4.3
    return 4.75 if char in "bdghknpquvxy" else 8.0


def _needs_no_package(char: str) -> bool:
    base, *accents = list(unicodedata.normalize("NFD", char))
    has_plain_accent = char < "\u0180" and base.isascii() and any(each in _ACCENTS for each in accents)
    return char.isascii() or char in "ßæÆøØłŁœŒ" or has_plain_accent


def _escape_character(char: str) -> str:
    if not char.isprintable():
        return ""
    if char in _ESCAPES or _needs_no_package(char):
        return _ESCAPES.get(char, char)
    # XeLaTeX and LuaLaTeX take any character, while pdfLaTeX would stop at it.
    return rf"\ifdefined\Umathchar {char}\else{{[U+{ord(char):04X}]}}\fi{{}}"
