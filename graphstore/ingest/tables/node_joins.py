"""Join tables of nodes to tables of edges, by the column that the edges refer to."""

from collections.abc import Sequence

import pyarrow as pa

from ...model.parameters import Params
from ...model.wording import counted
from ..sheet import UNNAMED, Nodes, Roles, Sheet, header_key
from ..values.cells import TEXT, check_cells, distinct
from ..values.lists import read_node_names
from .columns import vocabulary
from .node_tables import key_column, read_nodes


def join_nodes(tables: list[Sheet], edges: Sequence[tuple[Sheet, Roles]], options: Params) -> None:
    """Give each table of edges the names and attributes that these tables of nodes have."""
    if not tables:
        return
    nodes, column, first = Nodes(), None, edges[0][0]
    # Among several tables or kinds of node, none need hold all the ends, so values prove nothing.
    if len(tables) == 1 and not vocabulary.id_space(key_column(tables[0])):
        for sheet, roles in edges:
            check_cells(sheet, roles)
        ends = {
            name
            for sheet, roles in edges
            for role in vocabulary.NODE_ROLES
            for end in roles.get(role, [])
            for name in read_node_names(sheet, role, end, options).names.to_pylist()
        } - {""}
        _restore_first_row(tables[0], ends)
        column = _joining_column(tables[0], ends)
        _check_join(tables[0], column, ends, first)
    for table in tables:
        nodes.update(read_nodes(table, column, options["attribute_separator"]))
        first.notes += table.notes
    for sheet, _ in edges:
        sheet.nodes.update(nodes)


def _values(sheet: Sheet, column: str) -> set[str]:
    plain = sheet.is_plain(column)
    return set(distinct(sheet.cells[column])[1].to_pylist()) - {""} if plain else set()


def _restore_first_row(table: Sheet, ends: set[str]) -> None:
    """Put the supposed header back as a row of data, if it starts with a node."""
    first, *others = headers = table.cells.column_names
    if table.other_lines["header"] and first in ends and not vocabulary.says_nodes(first):
        row = pa.table({name: pa.array([name.removeprefix(UNNAMED)], TEXT) for name in headers})
        table.cells, table.lines = pa.concat_tables([row, table.cells]), None
        table.name_columns(["id", *(f"column {number + 2}" for number in range(len(others)))])
        table.note("it has no header, so its attributes are named by their columns' numbers.")


def _joining_column(table: Sheet, ends: set[str]) -> str:
    """Return the id's column, unless the edges plainly use another: an index, or the names."""
    values = {name: _values(table, name) for name in table.plain_columns()}
    usual = key_column(table)
    held = {usual: 0} | {name: len(ends & own) for name, own in values.items()}
    if not held[usual]:
        best = max(held, key=lambda name: held[name])
        is_named = not all(map(str.isdigit, values.get(best, ())))  # numbers may match by chance
        return best if 2 * held[best] > len(ends) or (held[best] and is_named) else usual
    # Mere row numbers may hold all the ends by chance, where the table lacks one of them.
    indexes = (name for name in values if header_key(name).endswith("index"))
    complete = (name for name in indexes if held[usual] < held[name] == len(ends))
    return next((name for name in complete if len(values[name]) == len(table.cells)), usual)


def _check_join(table: Sheet, column: str, ends: set[str], edges: Sheet) -> None:
    """Refuse ids that are off by one, and say how many on each side found no match."""
    ids = _values(table, column)
    if "0" in ends and ids == _numbers_from(1, len(ids)) and ends <= _numbers_from(0, len(ids)):
        raise table.error(
            f"its column {column!r} counts from 1, but the edges count nodes from 0, so each "
            "would get another's name. Add a column id that counts as the edges do."
        )
    if column != key_column(table):
        edges.note(f"its ends are those of the column {column!r} in {table.origin}.")
    if lacking := ends - ids:
        edges.note(
            f"{table.origin} lacks {len(lacking):,} of its ends, such as {min(lacking)!r:.40}."
        )
    if unmatched := ids - ends:
        table.note(
            f"{len(unmatched):,} of its {counted(len(ids), 'id')} matched no node, "
            f"such as {min(unmatched)!r:.40}."
        )


def _numbers_from(first: int, count: int) -> set[str]:
    return set(map(str, range(first, first + count)))
