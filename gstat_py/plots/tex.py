"""A user's words as TeX."""

from __future__ import annotations

# The usual text fonts have other glyphs at < > and |, so those come from the typewriter font.
_ESCAPES = str.maketrans(
    {c: "\\" + c for c in "#$%&_"} | {c: f"{{\\tt\\char{ord(c)}}}" for c in '\\{}^~<>|"`'}
)


def escaped(words: str) -> str:
    """What prints as these words, in LaTeX and in plain TeX."""
    return "".join(filter(str.isprintable, words)).translate(_ESCAPES).replace("--", "-{}-")
