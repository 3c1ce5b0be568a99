"""Join tables of nodes to tables of edges, by the column that the edges refer to."""

from ..sheet import Nodes, Roles, Sheet, header_key
from ..values.cells import distinct
from .columns import vocabulary
from .node_tables import key_column, read_nodes


def join_nodes(tables: list[Sheet], edges: list[tuple[Sheet, Roles]]) -> None:
    nodes, column = Nodes(), None
    # Among several tables or kinds of node, none need hold all the ends, so values prove nothing.
    if len(tables) == 1 and not vocabulary.id_space(key_column(tables[0])):
        ends = {
            name
            for sheet, roles in edges
            for end in (*roles.get("source", []), *roles.get("target", []))
            for name in _values(sheet, end)
        }
        column = _joining_column(tables[0], ends)
        _check_join(tables[0], column, ends, edges[0][0])
    for table in tables:
        nodes.update(read_nodes(table, column))
    for sheet, _ in edges:
        sheet.nodes.update(nodes)


def _values(sheet: Sheet, column: str) -> set[str]:
    plain = sheet.is_plain(column)
    return set(distinct(sheet.cells[column])[1].to_pylist()) - {""} if plain else set()


def _joining_column(table: Sheet, ends: set[str]) -> str:
    """Return the id's column, unless the edges plainly use another: an index, or the names."""
    values = {name: _values(table, name) for name in table.cells.column_names}
    held, usual = {name: len(ends & own) for name, own in values.items()}, key_column(table)
    keys = (name for name in values if len(values[name]) == table.cells.num_rows)
    best = max([usual, *keys], key=lambda name: held[name])
    if not held[usual]:
        return best if 2 * held[best] > len(ends) else usual
    # Mere row numbers may hold all the ends by chance, where the table lacks one of them.
    return best if held[best] == len(ends) and header_key(best).endswith("index") else usual


def _check_join(table: Sheet, column: str, ends: set[str], edges: Sheet) -> None:
    ids = _values(table, column)
    if "0" in ends and ids == _counted(1, len(ids)) and ends <= _counted(0, len(ids)):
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


def _counted(first: int, count: int) -> set[str]:
    return set(map(str, range(first, first + count)))
