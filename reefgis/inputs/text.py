"""Turns bytes into text, and compares names the way people read them."""

import codecs
import re
import unicodedata

from reefgis.errors import ChoiceNeeded, InputError
from reefgis.inputs.notes import Note

WESTERN = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has accents here and there. Runs of them, or bits of UTF-8, mean something else.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\xc2\xc3][\xa0-\xbf]|(?:[\x81-\x8f][\x40-\xfc]){2}")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u200e\u200f\x1a"))


def decode(data: bytes, source: object, encoding: str | None = None) -> tuple[str, list[Note]]:
    """The text, with plain line ends and no byte-order mark."""
    notes = []
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    if not encoding and not is_utf8(data):
        if doubtful := _NOT_WESTERN.search(data):
            line = data.count(b"\n", 0, doubtful.start()) + 1
            raise _unreadable(f"{source}, line {line},")
        encoding = WESTERN
        notes.append(western_note(source))
    try:
        text = data.decode(known_encoding(encoding or "utf-8"))
    except UnicodeError:
        raise _unreadable(source) from None
    if "\0" in text:
        raise InputError(f"{source} is not a text file. Check that it is the file you meant.")
    return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff")), notes


def _unreadable(source: object) -> ChoiceNeeded:
    return ChoiceNeeded(
        f"{source} is not text, or is in an unusual encoding. If it is the file you "
        "meant, save it as UTF-8, or give its encoding with --encoding.",
        "--encoding",
        ["cp1252", "cp1251", "cp1256", "cp874", "gbk", "shift_jis", "cp949"],
    )


def tidy(text: str) -> str:
    """One spelling of text that looks the same: composed accents, no invisible marks."""
    if text.isascii():
        return text.replace("\x1a", "")
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).replace("\u00a0", " ")


def western_note(source: object) -> Note:
    return Note(
        "assumed",
        f"{source} does not state its encoding and is not UTF-8, so it was read as Western "
        "European (cp1252). If names look wrong, give --encoding.",
    )


def is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"There is no encoding named {name!r}. Try one such as utf-8, cp1252 or shift_jis."
        ) from None
    return name


def folded(name: str) -> str:
    """A name without its case, spaces or punctuation: "Catch (t)" is "catcht"."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:400]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else None
