"""Which font draws a character. A PDF with boxes in place of a name must not be written."""

import unicodedata
from functools import cache
from pathlib import Path

from rfauto.errors import InputError


def own_font() -> Path:
    """DejaVu Sans, which comes with matplotlib and has Latin, Greek and Cyrillic."""
    import matplotlib

    return Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"


@cache
def _characters_of(font: str) -> tuple[str, frozenset[int]]:
    from matplotlib.ft2font import FT2Font

    try:
        face = FT2Font(font)
    except (OSError, RuntimeError):
        return "", frozenset()
    return face.family_name, frozenset(face.get_charmap())


def beyond_own_font(text: str) -> set[str]:
    known = _characters_of(str(own_font()))[1]
    return {letter for letter in set(text) if ord(letter) not in known and letter.isprintable()}


def system_fonts() -> list[str]:
    from matplotlib.font_manager import findSystemFonts

    return sorted(findSystemFonts(), key=lambda path: ("bold" in path.lower(), path))


def further_fonts(text: str) -> dict[str, Path]:
    """The installed fonts, by family, that draw what our own cannot."""
    lacking, found = beyond_own_font(text), dict[str, Path]()
    for font in system_fonts() if lacking else ():
        family, known = _characters_of(font)
        if "last" not in family.lower() and (drawn := {letter for letter in lacking if ord(letter) in known}):
            found[family], lacking = Path(font), lacking - drawn
        if not lacking:
            break
    if lacking:
        first = min(lacking)
        script = unicodedata.name(first, "?").split()[0]
        font = "Noto Sans CJK" if script in ("CJK", "HIRAGANA", "KATAKANA", "HANGUL") else "a Noto font for that script"
        raise InputError(
            f"No installed font has '{first}' (U+{ord(first):04X}, {script}), which the PDF needs. "
            f"Install {font}, or write the exhibit as .docx or .html."
        )
    return found
