"""RIS, and the plain text of Web of Science and PubMed: a field to a line, after a tag."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..files import File
from ..files.decoding import check_line_lengths
from ..sheet import Context, Sheet
from ..values.names import plain_byline
from .papers import Fields, Paper, fill_papers

_FIELDS = Fields(authors="AU", title="TI", year="PY")


class _Dialect(NamedTuple):
    field: str  # the pattern of a line that has a tag
    stray: str  # how a line starts that has no valid tag, but looks like no continuation
    first: str  # the tag that starts a paper
    by_line: str  # tags that have an item on each line
    by_semicolon: str  # tags whose items are parted by `;`
    stand_ins: Mapping[str, str]  # tags that serve where the usual one is absent
    ends_papers: bool = True  # with `ER`


_RIS = _Dialect(
    field=r"\s*([A-Z][A-Z\d])(?:\s[-–—](?!\S)|\s{2,3}[-–—])(.*)",
    stray=r".{0,9}[A-Z][A-Z\d]\s\s\W",
    first="TY",
    by_line="KW",  # as EndNote writes them
    by_semicolon="AU A1 A2 A3 A4 ED KW",
    stand_ins={"TI": "T1", "PY": "Y1 DA", "AB": "N2", "T2": "JF JO JA"},
)
_WOS = _Dialect(
    field=r"(?!FN|VR|EF)([A-Z][A-Z\d])(?:\s(.*))?",
    stray=r"\S",
    first="PT",
    by_line="AU AF BA BF BE CA GP C1 CR",
    by_semicolon="AU AF DE ID WC SC",
    stand_ins={"AU": "AF", "PY": "EA"},
)
_MEDLINE = _Dialect(
    field=r"(?=.{4}- )([A-Z]{2,4}) *- (.*)",
    stray=r"\S",
    first="PMID",
    by_line="",
    by_semicolon="AU FAU CN MH OT",
    stand_ins={"PY": "DP", "TI": "BTI"},
    ends_papers=False,
)

_Tagged = list[tuple[str, list[str]]]  # each tag with its lines


def read_ris(file: File, context: Context) -> Sheet:
    return _read(file, context, _RIS)


def read_wos(file: File, context: Context) -> Sheet:
    return _read(file, context, _WOS)


def read_medline(file: File, context: Context) -> Sheet:
    return _read(file, context, _MEDLINE)


def _read(file: File, context: Context, dialect: _Dialect) -> Sheet:
    sheet, text = context.open_text(file)
    check_line_lengths(text, file.name)
    records = _records(sheet, text.utf8.decode().removesuffix("\n").split("\n"), dialect)
    papers = ((line, _paper(record, dialect)) for line, record in records)
    fill_papers(sheet, papers, _FIELDS)
    return sheet


def _records(sheet: Sheet, lines: list[str], dialect: _Dialect) -> Iterator[tuple[int, _Tagged]]:
    start, record, is_field = 0, [], re.compile(dialect.field).fullmatch
    strays = []
    for number, line in enumerate(lines, 1):
        match = is_field(line)
        tag = "ER" if line.rstrip() == "ER" else match and match[1]
        if record and (tag == "ER" or (tag == dialect.first and tag in dict(record))):
            yield start, record
            record = []
        if match and tag != "ER":
            start = start if record else number
            record.append((match[1], [match[2] or ""]))
        elif record:
            record[-1][1].append(line)
            strays += [number] if re.match(dialect.stray, line) else []
        elif tag != "ER":
            sheet.other_lines["title" if line.strip() else "empty"] += 1
    if strays:
        sheet.note(f"line {strays[0]} has no proper tag, and was read as part of the field above.")
    if record and dialect.ends_papers:
        sheet.note(f"the paper on line {start} does not end with ER. Is the file whole?")
    if record:
        yield start, record


def _paper(record: _Tagged, dialect: _Dialect) -> Paper:
    by_line, by_semicolon = dialect.by_line.split(), dialect.by_semicolon.split()
    items: dict[str, list[str]] = {}
    for tag, lines in record:
        texts = lines if tag in by_line else [" ".join(lines)]
        if tag in by_semicolon:
            texts = [item for text in texts for item in plain_byline(text).split(";")]
        tidy = (" ".join(text.split()).rstrip(",") for text in texts)
        items.setdefault("AU" if tag == "A1" else tag, []).extend(filter(None, tidy))
    if "FAU" in items:  # PubMed's full names, and its groups
        items["AU"] = items["FAU"] + items.get("CN", [])
    for usual, others in dialect.stand_ins.items():
        if given := next(filter(None, map(items.get, [usual, *others.split()])), None):
            items[usual] = given
    lists = {*by_line, *by_semicolon}
    return {tag: own if tag in lists else "; ".join(own) for tag, own in items.items()}
