"""Brings the ways of typing one thing to one form."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_FRACTION = re.compile("([¼-¾⅐-⅞])")
_POWER = re.compile("([²³⁴])")
_MARKS = str.maketrans(
    {
        **dict.fromkeys("“”„″", '"'),
        **dict.fromkeys("‘’′´`", "'"),
        **dict.fromkeys("‐‑‒–—−", "-"),
        **dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\u00ad", ""),
        "×": "x",
        "⁄": "/",
        "º": "°",
    }
)
_LETTERS = re.compile(r"[^\W\d_]+")
_SPACE_BETWEEN_WORDS = re.compile("(?<=[a-z]) (?=[a-z])")
_TOKEN = re.compile(r"^-(?=[0-9])|[0-9]*\.[0-9]+|[0-9]+(?:/[0-9]+)?|[^\W\d_]+|[^\s_,.:;()\[\]\"-]")


def plain(text: str) -> str:
    """The text with typographic marks, fractions and odd spaces as a keyboard would give them."""
    if not text.isascii():
        text = _POWER.sub(r"^\1", _FRACTION.sub(r" \1", text.translate(_MARKS)))
        text = unicodedata.normalize("NFKC", text).translate(_MARKS)
    return " ".join(text.split())


def tokens(text: str) -> list[str]:
    """Words, numbers and the signs that change a meaning, such as the query in `RCP?`."""
    return _TOKEN.findall(plain(text).casefold())


def letter_runs(text: str) -> list[str]:
    """The words of text that is already plain and in lower case."""
    return _LETTERS.findall(text)


def key(text: str) -> str:
    return " ".join(tokens(text))


@lru_cache(maxsize=4_096)
def keys(spelling: str) -> tuple[str, str]:
    """A listed spelling also matches with its words run together. A cell's words never are: `I-II` is not `III`."""
    spaced = key(spelling)
    return spaced, _SPACE_BETWEEN_WORDS.sub("", spaced)


def quoted(text: str) -> str:
    """A user's text as a message shows it."""
    text = "".join(c if c.isprintable() else " " for c in text.strip()[:61])
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"
