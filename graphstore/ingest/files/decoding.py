"""Convert text in any common encoding to UTF-8 with Unix line ends."""

import codecs
import re
from itertools import islice
from typing import NamedTuple

from ...model.errors import DensegraphError
from .. import limits
from . import File

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# The commonest come first, and win a tie.
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_LETTER = r"[^\W\d_¹²³¼½¾ªºƒˆˇµ]"
_ODD_IN_LATIN = re.compile(
    rf"(?<={_LETTER})(?!{_LETTER})[^\x00-\x7f’–—´·\xa0](?={_LETTER})"  # a symbol inside a word
    r"|[‚ƒ†‡ˆ‰¤¦¨¯¸³¹¼¾˛ˇ˘˙˝\ufffd]"
    r"|[a-z][À-ÞŠŽŒŸ]|[À-Þ][À-Þ][a-z]"
    r"|[øèìù][áéí]|[a-z][ìù][a-z]"  # Czech, read as Western
)
_CYRILLIC_WORD = rb"[\xa8\xc0-\xdf]?[\xb8\xe0-\xff]+"
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xff]){3}")


class Text(NamedTuple):
    """Valid UTF-8, with what it was saved as, and a note where that is a guess."""

    utf8: bytes
    encoding: str
    notes: tuple[str, ...] = ()


def decode(file: File, encoding: str | None = None) -> Text:
    """Decode by the byte-order mark, else by `encoding`, else by the likeliest encoding."""
    data, notes = file.data, ()
    encoding = _marked(data) or encoding or _unmarked_utf16(data) or _declared(data)
    if encoding is None and b"\0" in data.rstrip(b"\0\x1a"):
        raise _binary(file)
    if encoding is None:
        encoding = "utf-8" if _is_mostly_utf8(data) else _code_page(data)
        if encoding != "utf-8":
            example = _foreign_words(data)[0].decode(encoding, "replace")
            notes = (
                f"{file.name} is not UTF-8 and was read as {encoding}, giving {example!r:.40}. "
                "If that looks wrong, add --encoding.",
            )
    if encoding != "utf-8" or not data.isascii():
        data = _recode(file, encoding).replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS
    if b"\0" in data:
        raise _binary(file)
    return Text(data, encoding, notes)


def _binary(file: File) -> DensegraphError:
    return DensegraphError(f"{file.name} is neither text nor a binary format that can be read.")


def opening(file: File) -> str:
    """Return the start of a file as text, well enough to tell its format."""
    data = file.data[:65536]
    text = data.decode(_marked(data) or _unmarked_utf16(data) or "utf-8", "replace")
    return re.sub(r"\r\n?", "\n", text).lstrip("\ufeff \t\n")


def check_line_lengths(text: Text, name: str) -> None:
    start = 0
    while start + limits.LINE_BYTES < len(text.utf8):
        end = text.utf8.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            line = text.utf8.count(b"\n", 0, start) + 1
            raise DensegraphError(
                f"{name}, line {line}: longer than the limit of "
                f"{limits.LINE_BYTES // limits.MEGABYTE} MB. Is this a table of edges?"
            )
        start = end + 1


def _recode(file: File, encoding: str) -> bytes:
    try:
        return file.data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = file.data.count(b"\n", 0, error.start) + 1
        raise DensegraphError(
            f"{file.name}, line {line}: not valid {encoding}. "
            "Mend the line, or name the encoding, as in --encoding cp1252."
        ) from None
    except (LookupError, ValueError):
        raise DensegraphError(
            f"Cannot read {file.name} as {encoding!r}. Try --encoding utf-8, utf-16 or cp1252."
        ) from None


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) <= max(len(data[:2000]) // 10, 4 * min(even, odd)):
        return None
    encoding = "utf-16-le" if odd > even else "utf-16-be"
    # Small binary numbers have zero bytes too, but make control characters.
    text = data[:2000].decode(encoding, "ignore").rstrip("\0\x1a")
    return None if re.search(r"[\x00-\x08\x0e-\x1a]", text) else encoding


def _declared(data: bytes) -> str | None:
    """Return the code page that XML declares. Editors often leave a stale one on UTF-8 text."""
    match = re.match(rb"\s*<\?xml[^>]{0,99}encoding=[\"'](?!(?i:utf))([\w.-]+)", data)
    return match[1].decode() if match and not _is_mostly_utf8(data) else None


def _is_mostly_utf8(data: bytes) -> bool:
    """Tell whether the data is UTF-8, allowing for a few damaged bytes."""
    if data.isascii():
        return True
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd") - data.count("\ufffd".encode())
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * bad


def _foreign_words(data: bytes) -> list[bytes]:
    marks = islice(re.finditer(rb"[\x80-\xff][\w\x80-\xff]{0,40}", data), 5000)
    starts = ((data[max(0, mark.start() - 20) : mark.start()], mark[0]) for mark in marks)
    return list(dict.fromkeys(re.split(rb"\W", before)[-1] + rest for before, rest in starts))


def _code_page(data: bytes) -> str:
    words = _foreign_words(data)
    if 3 * sum(bool(_FOREIGN_WORD.search(word)) for word in words) > len(words):
        if all(re.fullmatch(_CYRILLIC_WORD, word) for word in words) and len(words) < 20:
            return "cp1251"  # too few words for statistics, but their letter case fits Russian
        from charset_normalizer import from_bytes

        lines = re.findall(rb"(?m)^[^\n\x80-\xff]*[\x80-\xff].*", data[: limits.MEGABYTE])
        if best := from_bytes(b"\n".join(lines or words), cp_isolation=_OTHER_PAGES).best():
            return best.encoding
    # On a few accented names, a statistical detector does worse than counting oddities.
    sample = b" ".join(words)
    return min(
        _LATIN_PAGES, key=lambda page: len(_ODD_IN_LATIN.findall(sample.decode(page, "replace")))
    )
