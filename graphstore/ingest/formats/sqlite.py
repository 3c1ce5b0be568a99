"""SQLite databases. Only stored tables are read: a view or a computed column is code."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import pyarrow as pa

from ...model.parameters import Params
from .. import limits
from ..files import File
from ..sheet import Context, Sheet, header_key
from ..tables.columns import vocabulary
from ..tables.columns.roles import UNUSED, named_columns
from ..tables.node_tables import read_nodes
from ..values.cells import TEXT
from .objects import text_of
from .several_networks import named_part

_EDGE_TABLES = ("edges", "edge", "links", "link")
_NODE_TABLES = ("nodes", "node", "vertices", "vertex")


class _Key(NamedTuple):
    """What a column refers to."""

    table: str
    column: str | None


class _Table(NamedTuple):
    columns: list[str]
    primary: str | None
    keys: dict[str, _Key]


def read_sqlite(file: File, context: Context) -> Sheet:
    context.companion(file, f"{file.path.name}-shm")
    for log in ("wal", "journal"):
        found = context.companion(file, f"{file.path.name}-{log}")
        if found and any(found.data[:8]):
            raise Sheet(file.name).error(
                f"its last changes are still in {found.name}. Close the program that uses it, "
                "or make a whole copy with sqlite3's .backup."
            )
    with _opened(file) as db:
        tables = _tables(db)
        name = _choose_table(file, tables, context.options)
        sheet = _read_table(db, file, name, tables[name])
        used = _name_nodes(db, file, sheet, tables, context.options)
    if others := [each for each in tables if each not in (name, *used)]:
        sheet.note(
            f"read the table {name!r}, and passed over {', '.join(others):.200}. "
            "For another, add --sheet; to join them, --query."
        )
    return sheet


def read_sqlite_tables(file: File) -> dict[str, Sheet]:
    with _opened(file) as db:
        return {name: _read_table(db, file, name, table) for name, table in _tables(db).items()}


@contextmanager
def _opened(file: File) -> Iterator[sqlite3.Connection]:
    """Open a copy in memory, which cannot keep a write-ahead log, so its header must deny one."""
    try:
        with closing(sqlite3.connect(":memory:")) as db:
            db.deserialize(b"".join([file.data[:18], b"\1\1", memoryview(file.data)[20:]]))
            db.text_factory = lambda text: text.decode(errors="backslashreplace")
            db.execute("PRAGMA trusted_schema = OFF")
            db.execute("PRAGMA cell_size_check = ON")
            yield db
    except (sqlite3.Error, UnicodeError, MemoryError) as error:
        raise Sheet(file.name).error(f"not a SQLite file that can be read: {error}") from None


def _tables(db: sqlite3.Connection) -> dict[str, _Table]:
    stored = db.execute(
        """SELECT CAST(name AS TEXT) FROM sqlite_master
        WHERE type = 'table' AND rootpage > 0 AND substr(name, 1, 7) != 'sqlite_'"""
    )
    names = {name.lower(): name for (name,) in stored}
    tables = {}
    for name in names.values():
        columns = db.execute("SELECT name, pk FROM pragma_table_xinfo(?) WHERE hidden != 2", [name])
        places = dict(columns.fetchall())
        references = db.execute(
            """SELECT "from", "table", "to" FROM pragma_foreign_key_list(?)
            GROUP BY id HAVING count(*) = 1""",
            [name],
        )
        keys = {own: _Key(names[t.lower()], to) for own, t, to in references if t.lower() in names}
        primary = next((column for column, place in places.items() if place), None)
        tables[name] = _Table(list(places), primary, keys)
    return tables


def _matching(columns: Sequence[str], name: str | None) -> str | None:
    return next((each for each in columns if name and header_key(each) == header_key(name)), None)


def _ends(table: _Table) -> Sequence[str] | None:
    """Find the ends by their usual names, else as the only two columns that refer to others."""
    referring = [column for column in table.columns if column in table.keys]
    return vocabulary.named_ends(table.columns) or (referring if len(referring) == 2 else None)


def _choose_table(file: File, tables: dict[str, _Table], options: Params) -> str:
    if options["sheet"]:
        return named_part(file.name, "table", list(tables), options["sheet"])
    wanted = {name for names in named_columns(options).values() for name in names} - {UNUSED}
    signs = (
        lambda name: all(_matching(tables[name].columns, column) for column in wanted),
        lambda name: name.lower() in _EDGE_TABLES,
        lambda name: _ends(tables[name]),
        lambda name: vocabulary.paired_nodes(tables[name].columns),
    )
    names = list(tables)
    for sign in signs:
        names = list(filter(sign, names)) or names
    if len(names) == 1:
        return names[0]
    if not names:
        raise Sheet(file.name).error("it has no tables.")
    shown = "; ".join(f"{name} ({', '.join(tables[name].columns):.100})" for name in names[:20])
    raise Sheet(file.name).error(
        f"cannot tell which table holds the edges, among {shown}. Name its columns "
        "with --source and --target, or the table with --sheet."
    )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _read_table(db: sqlite3.Connection, file: File, name: str, table: _Table) -> Sheet:
    sheet = Sheet(file.name, details={"table": name})
    (count,) = db.execute(f"SELECT count(*) FROM {_quoted(name)}").fetchone()
    if count * len(table.columns) > limits.CELLS:
        raise sheet.error(f"the table {name!r} is over the limit of {limits.CELLS:,} cells.")
    # A column at a time, and with no index, which would give its own order.
    selects = (f"SELECT {_quoted(each)} FROM {_quoted(name)} NOT INDEXED" for each in table.columns)
    sheet.cells = pa.table(
        [_column([value for (value,) in db.execute(select)]) for select in selects], table.columns
    )
    sheet.name_columns(table.columns)
    return sheet


def _column(values: list[Any]) -> pa.Array:
    """A column may mix types. Where it does, it is text, and a blob is written in hex."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds in ({int}, {float}):
        return pa.array(values)
    if kinds - {str}:
        values = [each.hex() if isinstance(each, bytes) else text_of(each) for each in values]
    return pa.array(values, TEXT)


def _name_nodes(
    db: sqlite3.Connection, file: File, sheet: Sheet, tables: dict[str, _Table], options: Params
) -> list[str]:
    """Take names and attributes from the tables that the ends refer to, and list those."""
    table = tables[sheet.details["table"]]
    told = [options["member"]] if options["member"] else [options["source"], options["target"]]
    is_told = any(told) or options["members"] or options["columns"]
    ends = [_matching(table.columns, name) for name in told] if is_told else _ends(table)
    by_name = next((_Key(name, None) for name in tables if name.lower() in _NODE_TABLES), None)
    keys = [table.keys.get(end or "", by_name) for end in ends or [""]]
    kinds = list(dict.fromkeys(key for key in keys if key))
    if len(kinds) == 2:  # two tables each count their own rows from 1
        sheet.sides = (f"{kinds[0].table}:", f"{kinds[1].table}:")
    elif None in keys:
        return []
    if ends and not is_told:
        sheet.roles = {"source": [str(ends[0]).strip()], "target": [str(ends[1]).strip()]}
    for key, side in zip(kinds, sheet.sides or [""], strict=False):
        about = tables[key.table]
        rows = _read_table(db, file, key.table, about)
        column = _matching(rows.cells.column_names, key.column or about.primary)
        nodes = read_nodes(rows, column if key is not by_name else None)
        for node in {**nodes.names, **nodes.attributes}:
            sheet.nodes.add(side + node, nodes.names.get(node), nodes.attributes.get(node, {}))
    return [key.table for key in kinds]
