"""Give each node one name: by its id where the input has ids beside names, or in lower case."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import pyarrow as pa

from ...model.parameters import Params
from ..sheet import Roles, Sheet
from ..values.cells import MISSING, TEXT, Lists, as_text, is_list, offsets_of, pc
from ..values.lists import read_node_names
from ..values.names import unique_names
from .columns.vocabulary import NODE_ROLES
from .node_tables import key_column

Tables = Sequence[tuple[Sheet, Roles]]


def name_by_ids(tables: Tables, options: Params) -> None:
    """Give each id its commonest spelling in all the tables. Namesakes become `name (id)`."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    columns = []
    for sheet, roles in tables:
        for role in sheet.id_columns.keys() & roles.keys():
            names = read_node_names(sheet, role, roles[role][0], options)
            rows = _identified(sheet, role, names, spellings)
            columns.append((sheet, role, roles[role][0], rows))
    if not columns:
        return
    commonest = {
        each: min(own, key=lambda name: (-own[name], name)) for each, own in spellings.items()
    }
    chosen = unique_names((each for *_, rows in columns for row in rows for each in row), commonest)
    for sheet, role, column, rows in columns:
        named = [[chosen[each] for each in row] for row in rows]
        if role == "members":
            _set_column(sheet, column, pa.array(named, pa.list_(TEXT)))
        else:
            _set_column(sheet, column, pa.array(["".join(row) for row in named], TEXT))
        for each in {each for row in rows for each in row} & commonest.keys():
            sheet.nodes.attributes.setdefault(chosen[each], {})["id"] = [each]
    if shared := sorted({name for each, name in commonest.items() if chosen[each] != name}):
        columns[0][0].note(
            f"{len(shared):,} of the names, such as {shared[0]!r:.60}, stand for several ids. "
            "Those stay apart, with their ids in brackets."
        )


def _identified(
    sheet: Sheet, role: str, names: Lists, spellings: dict[str, Counter[str]]
) -> list[list[str]]:
    """Return each row's ids, and count their spellings. A name with no id serves as its own id."""
    texts, starts = names.names.take(names.codes).to_pylist(), offsets_of(names.counts).tolist()
    cells, rows, unpaired = sheet.cells[sheet.id_columns[role]], [], 0
    cells = cells.cast(pa.list_(TEXT)) if is_list(cells) else as_text(cells)
    for row, cell in enumerate(cells.to_pylist()):
        own = texts[starts[row] : starts[row + 1]]
        ids = _ids(cell, role)
        if len(ids) == len(own) or not any(ids):
            pairs = list(zip(ids if any(ids) else [""] * len(own), own, strict=True))
            for each, name in pairs:
                if each:
                    spellings[each][name] += 1
            rows.append([each or name for each, name in pairs])
        else:  # which name is whose is not known, but other rows may tell
            rows.append(list(filter(None, ids)))
            unpaired += bool(own)
    if unpaired:
        sheet.note(f"in {unpaired:,} of the rows, ids and names differ in number. The ids count.")
    return rows


def _ids(cell: list[str | None] | str | None, role: str) -> list[str]:
    if isinstance(cell, str):
        cell = [*cell.rstrip("; ").replace("|", ";").split(";")] if role == "members" else [cell]
    ids = [(each or "").strip() for each in cell or []]
    return ["" if each.lower() in MISSING or each.startswith("[No ") else each for each in ids]


def lower_names(tables: Tables, node_tables: Sequence[Sheet]) -> None:
    """Write nodes and labels in lower case, also where a table of nodes refers to them."""
    for sheet, _ in tables:
        sheet.nodes = sheet.nodes.in_lower_case()
    roles = (*NODE_ROLES, "label")
    columns = [
        (sheet, name) for sheet, own in tables for role in roles for name in own.get(role, [])
    ]
    for sheet, name in [*columns, *((table, key_column(table)) for table in node_tables)]:
        if is_list(sheet.cells[name]):
            lists = Lists.of(sheet.cells[name])
            values = pc.utf8_lower(lists.names).take(lists.codes)
            _set_column(
                sheet, name, pa.LargeListArray.from_arrays(offsets_of(lists.counts), values)
            )
        else:
            _set_column(sheet, name, pc.utf8_lower(as_text(sheet.cells[name])))


def _set_column(sheet: Sheet, name: str, values: pa.Array) -> None:
    sheet.cells = sheet.cells.set_column(sheet.cells.column_names.index(name), name, values)
