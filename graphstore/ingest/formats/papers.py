"""Helpers for papers and mail: people are the nodes, and the words of a title are the labels."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..sheet import Sheet
from ..values.names import plain_byline

Paper = dict[str, Any]
_NOBODY = re.compile(
    r"(?i)others|et\.?,? al\.?|al\.?, et\.?|\[?anon(ymous|\.)?\]?,?|\[no author.*|"
)


class Fields(NamedTuple):
    """What a format calls the parts of a paper."""

    authors: str
    title: str
    year: str


def fill_papers(sheet: Sheet, found: Iterable[tuple[int, Paper]], fields: Fields) -> None:
    """Fill the sheet from (line number, paper) pairs. The authors get the role `members`."""
    lines, papers = [], []
    for line, paper in found:
        authors = map(plain_byline, paper.get(fields.authors, []))
        paper[fields.authors] = [name for name in authors if not _NOBODY.fullmatch(name)]
        year = re.search(r"(?<!\d)[12]\d{3}", paper.get(fields.year, ""))
        paper[fields.year] = year and year[0]
        lines.append(line)
        papers.append(paper)
    if not papers:
        raise sheet.error("there is no paper that can be read. Is the file whole?")
    sheet.fill(papers, lines)
    sheet.roles["members"] = [fields.authors]
    describe_records(sheet, fields.title, fields.year)


def describe_records(sheet: Sheet, title: str, time: str) -> None:
    """Give the time and title columns their roles, and leave label, layer and weight empty.

    Otherwise those would be guessed from the headers, and a field such as a technical report's
    `type` would be read as an edge label.
    """
    sheet.roles |= {"label": [], "layer": [], "weight": []}
    if sheet.cells[time].null_count < sheet.cells.num_rows:
        sheet.roles["time"] = [time]
    if title in sheet.cells.column_names:
        sheet.roles["text"], sheet.caption = [title], title
