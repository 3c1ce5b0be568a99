"""Mailboxes in the mbox format, or one message. Only headers are read."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import UTC
from email import utils
from email.errors import MessageError
from email.header import decode_header
from email.message import Message
from email.parser import HeaderParser
from typing import Any

from .. import limits
from ..files import File
from ..sheet import Context, Sheet
from .papers import describe_records

# Neighbouring words in one charset go together, since a letter's bytes may be split between them.
_ENCODED_WORDS = re.compile(r"=\?([^?\s]+)\?[bBqQ]\?[^?]*\?=(?:=\?\1\?[bBqQ]\?[^?]*\?=)*")
# Mail programs often name a charset, but write a superset of it.
_SUPERSETS = {
    "iso-8859-1": "cp1252",
    "us-ascii": "cp1252",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "ks_c_5601-1987": "cp949",
    "euc-kr": "cp949",
    "shift_jis": "cp932",
    "big5": "cp950",
    "windows-874": "cp874",
    "tis-620": "cp874",
}
# Some programs do not escape `From ` in a body, so it starts a message only if a header follows.
_SEPARATOR = re.compile(rb"(?m)^From (?:(?=.*\d:\d\d).*+|\S* *)\n(?:>From .*\n)*(?=[!-9;-~]+:)")
# Newer Pythons give no address at all from a list that has one fault.
_LENIENT: dict[str, Any] = {"strict": False} if hasattr(utils, "supports_strict_parsing") else {}


def read_mbox(file: File, context: Context) -> Sheet:
    sheet, lines, rows, senders = Sheet(file.name), [], [], {}
    for line, message in _messages(sheet, _bytes(file, context), context.options["encoding"]):
        try:
            rows.append(_row(message))
        except RecursionError:
            raise sheet.error_on_line(line, "an address is nested past the limit.") from None
        lines.append(line)
        senders[_message_id(message["message-id"])] = rows[-1]["from"]
    if not any(row["from"] for row in rows):
        raise sheet.error("there is no message with a sender.")
    for row in rows:
        row["replied_to"] = senders.get(row["replied_to"]) if row["replied_to"] else None
    sheet.fill(rows, lines)
    sheet.roles = {"source": ["from"], "target": ["recipients"]}
    sheet.declare_direction([True])
    if not context.options["target"]:
        _mind_mailing_lists(sheet, rows)
    describe_records(sheet, "subject", "date")
    return sheet


def _bytes(file: File, context: Context) -> bytes:
    """Return the bytes with Unix line ends. Only UTF-16 is recoded: messages differ in encoding."""
    if b"\0" in file.data[:8]:
        return context.open_text(file)[1].utf8
    data = file.data.removeprefix(b"\xef\xbb\xbf")
    return re.sub(rb"\r+\n|\r", b"\n", data) if b"\r" in data else data


def _messages(sheet: Sheet, data: bytes, encoding: str | None) -> Iterator[tuple[int, Message]]:
    starts = [match.span() for match in _SEPARATOR.finditer(data)]
    if first := re.match(rb"\s*(From .*\n)?(?=[!-9;-~]+:)", data):
        starts = [first.span(), *(span for span in starts if span[0] > first.end())]
    line, counted = 1, 0
    for (start, top), (end, _) in zip(starts, [*starts[1:], (len(data), 0)], strict=False):
        line, counted = line + data.count(b"\n", counted, start), start
        blank = data.find(b"\n\n", top, end)
        head = data[top : end if blank < 0 else blank]
        if len(head) > limits.LINE_BYTES:
            raise sheet.error_on_line(line, "the headers are over the limit on size.")
        # The parser would stop at a line that was wrapped with no space before it.
        folded = re.sub(r"\n(?![ \t]|[!-9;-~]+:)", "\n ", _decoded(sheet, head, encoding))
        yield line, HeaderParser().parsestr(folded)


def _decoded(sheet: Sheet, head: bytes, encoding: str | None) -> str:
    try:
        return head.decode()
    except UnicodeDecodeError:
        if not encoding:
            sheet.note("headers that are not UTF-8 were read as cp1252. Else add --encoding.")
    try:
        return head.decode(encoding or "cp1252", "replace")
    except (LookupError, ValueError):
        raise sheet.error(f"there is no encoding {encoding!r}. Try, say, cp1252.") from None


def _row(message: Message) -> dict[str, Any]:
    to, cc, bcc = (_addresses(message, name) for name in ("to", "cc", "bcc"))
    return {
        "from": next(iter(_addresses(message, "from")), None),
        "recipients": to + cc,
        "to": to,
        "cc": cc,
        "bcc": bcc,
        "replied_to": _message_id(message["in-reply-to"]),
        "subject": _subject(message["subject"] or ""),
        "date": _date(message["date"] or ""),
    }


def _addresses(message: Message, header: str) -> list[str]:
    text = " ".join(", ".join(message.get_all(header, [])).split())
    if "@" not in text:  # Mailman's archives write `ann at example.org`
        text = re.sub(r"(?<=\S) (?:at|en) (?=[\w-]+\.\w)", "@", text)
    # Outlook parts addresses with `;`, which otherwise only ends a group.
    found = [
        address.lower() for _, address in utils.getaddresses([text.replace(";", ",")], **_LENIENT)
    ]
    # A word with no @ is a part of a name, as in `Lee, Ann <ann@x.org>`, unless it stands alone.
    is_local = re.fullmatch(r"[\w.-]+( \(.*\))?|[^<>]*<[\w.-]+>", text)
    return [each.strip("'") for each in found if re.search(".@.", each) or (each and is_local)]


def _message_id(header: str | None) -> str | None:
    match = re.search(r"<[^<>]+>", header or "")
    return match and match[0]


def _subject(header: str) -> str:
    """Decode each encoded word on its own, so that one in an unknown charset spoils no other."""
    text = re.sub(r"(?<=\?=) (?==\?)", "", " ".join(header.split()))
    return _ENCODED_WORDS.sub(_decoded_words, text)


def _decoded_words(words: re.Match[str]) -> str:
    charset = words[1].lower().partition("*")[0]
    charset = _SUPERSETS.get(charset, charset.removesuffix("-i").removesuffix("-e"))
    try:
        data = b"".join(part for part, _ in decode_header(words[0]) if isinstance(part, bytes))
        return data.decode(charset, "replace").encode(errors="replace").decode()
    except (MessageError, LookupError, ValueError):
        return " "


def _date(header: str) -> str | None:
    try:
        moment = utils.parsedate_to_datetime(header)
        return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC).isoformat()
    except (ValueError, OverflowError):
        return None


def _mind_mailing_lists(sheet: Sheet, rows: list[dict[str, Any]]) -> None:
    """For a mailing list's archive, join senders to those whom they answer, or suggest that."""
    if not any(row["replied_to"] for row in rows):
        return
    hub, count = next(
        iter(Counter(to for row in rows for to in {*row["to"]}).most_common()), ("", 0)
    )
    if not any(row["recipients"] for row in rows):
        sheet.roles["target"] = ["replied_to"]
        sheet.note("no message has To or Cc, so senders are joined to those whom they answer.")
    elif 2 * count > len(rows) and not any(row["from"] == hub for row in rows):
        sheet.note(
            f"most messages go to {hub}, which sends none. If it is a mailing list, "
            "add --target replied_to to join senders to those whom they answer."
        )
