"""SQLite databases. Only stored tables are read: a view or a computed column is code."""

import hashlib
import sqlite3
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from ...model.parameters import Params
from .. import limits
from ..files import File
from ..sheet import Context, Sheet, header_key
from ..tables.columns import vocabulary
from ..tables.columns.roles import UNUSED, named_columns
from ..tables.node_joins import join_nodes
from ..tables.node_tables import read_nodes
from ..values.cells import TEXT
from .plain_values import text_of
from .several_networks import named_part

_EDGE_TABLES = ("edges", "edge", "links", "link")
NODE_TABLES = ("nodes", "node", "vertices", "vertex")
_NO_VIEWS = "A view is code, which is never run. Give its SELECT as --query."


class _Key(NamedTuple):
    """The table and column that a foreign key refers to."""

    table: str
    column: str | None


class Table(NamedTuple):
    columns: list[str]
    primary: str | None
    keys: dict[str, _Key]


def read_sqlite(file: File, context: Context) -> Sheet:
    with _opened(file, context) as db:
        tables = _tables(db)
        views = db.execute("SELECT CAST(name AS TEXT) FROM sqlite_master WHERE type = 'view'")
        views = [name for (name,) in views]
        refuse_view(file, views, context.options)
        name = choose_table(file, tables, context.options)
        sheet = _read_table(db, file, name, tables[name])
        used = _name_nodes(db, file, sheet, tables, context.options)
    note_the_rest(sheet, [each for each in tables if each not in (name, *used)], views)
    return sheet


def refuse_view(file: File, views: list[str], options: Params) -> None:
    if options["sheet"] in views:
        raise Sheet(file.name).error(f"{options['sheet']!r} is a view. {_NO_VIEWS}")


def note_the_rest(sheet: Sheet, tables: list[str], views: list[str]) -> None:
    if tables:
        sheet.note(
            f"read the table {sheet.table!r}, and passed over {', '.join(tables):.200}. "
            "For another, add --sheet; to join them, --query."
        )
    if views:
        sheet.note(f"passed over the views {', '.join(views):.200}. {_NO_VIEWS}")


def read_sqlite_tables(
    file: File, context: Context, wanted: Container[str]
) -> dict[str, Sheet | None]:
    with _opened(file, context) as db:
        return {
            name: _read_table(db, file, name, table) if name.lower() in wanted else None
            for name, table in _tables(db).items()
        }


def require_no_log(file: File, context: Context, suffixes: list[str]) -> None:
    """Refuse a database whose last changes are in a log beside it, or beside its link's target."""
    real = Path(file.path).resolve() if context.follow_paths else file.path
    for path in {f"{each}{suffix}" for each in (file.path, real) for suffix in suffixes}:
        found = context.companion(file, path)
        if found and any(found.data[:8]):
            raise Sheet(file.name).error(
                f"its last changes are still in {found.name}. Close the program that uses it, "
                "or make a whole copy, as sqlite3's .backup does."
            )


@contextmanager
def _opened(file: File, context: Context) -> Iterator[sqlite3.Connection]:
    """Open a copy in memory, with the header's write-ahead log flags cleared, as that requires."""
    context.companion(file, f"{file.path.name}-shm")
    require_no_log(file, context, ["-wal", "-journal"])
    try:
        with closing(sqlite3.connect(":memory:")) as db:
            db.deserialize(b"".join([file.data[:18], b"\1\1", memoryview(file.data)[20:]]))
            db.text_factory = lambda text: text.decode(errors="backslashreplace")
            db.execute("PRAGMA trusted_schema = OFF")
            db.execute("PRAGMA cell_size_check = ON")
            yield db
    except (sqlite3.Error, UnicodeError, MemoryError) as error:
        raise Sheet(file.name).error(f"not a SQLite file that can be read: {error}") from None


def _tables(db: sqlite3.Connection) -> dict[str, Table]:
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
        tables[name] = Table(list(places), primary, keys)
    return tables


def _matching(columns: Sequence[str], name: str | None) -> str | None:
    return next((each for each in columns if name and header_key(each) == header_key(name)), None)


def _ends(table: Table) -> Sequence[str] | None:
    """Find the ends by their usual names, else as two foreign keys, preferably to one table."""
    referring = [column for column in table.columns if column in table.keys]
    uses = Counter(key.table for key in table.keys.values())
    alike = [column for column in referring if uses[table.keys[column].table] > 1]
    pair = next((each for each in (alike, referring) if len(each) == 2), None)
    return vocabulary.named_ends(table.columns) or pair


def choose_table(file: File, tables: dict[str, Table], options: Params) -> str:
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


def _read_table(db: sqlite3.Connection, file: File, name: str, table: Table) -> Sheet:
    sheet = Sheet(file.name, details={"table": name}, table=name)
    (count,) = db.execute(f"SELECT count(*) FROM {_quoted(name)}").fetchone()
    if count * len(table.columns) > limits.CELLS:
        raise sheet.error(f"the table {name!r} is over the limit of {limits.CELLS:,} cells.")
    rows = db.execute(
        f"SELECT {', '.join(map(_quoted, table.columns))} FROM {_quoted(name)}"
    ).fetchall()
    columns = [_column([row[place] for row in rows]) for place in range(len(table.columns))]
    sheet.cells = pa.table(columns, table.columns)
    sheet.name_columns(table.columns)
    return sheet


def _column(values: list[Any]) -> pa.Array:
    """Return a column as integers or floats if all its values are, and else as text."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds in ({int}, {float}):
        return pa.array(values)
    if kinds - {str}:
        values = list(map(_text, values))
    return pa.array(values, TEXT)


def _text(value: Any) -> str | None:
    """Return a value as text: a short blob, which may be an id, in hex; a long one as a digest."""
    if not isinstance(value, bytes):
        return text_of(value)
    return value.hex() if len(value) <= 32 else hashlib.sha256(value).hexdigest()


def _chosen_ends(sheet: Sheet, table: Table, options: Params) -> list[str | None]:
    """Return the columns that hold the nodes, with None for one that is not known yet."""
    told = [options["member"]] if options["member"] else [options["source"], options["target"]]
    if any(told) or options["members"] or options["columns"]:
        return [_matching(table.columns, name) for name in told]
    ends = _ends(table)
    if ends and not vocabulary.named_ends(ends):
        sheet.roles = {"source": [ends[0].strip()], "target": [ends[1].strip()]}
    return list(ends or vocabulary.paired_ends(table.columns) or [None])


def _name_nodes(
    db: sqlite3.Connection, file: File, sheet: Sheet, tables: dict[str, Table], options: Params
) -> list[str]:
    """Take names and attributes from the tables that the ends refer to, and list those."""
    table = tables[sheet.table or ""]
    ends = _chosen_ends(sheet, table, options)
    keys = list(dict.fromkeys(table.keys.get(end or "") for end in ends))
    if keys == [None]:
        usual = [name for name in tables if name.lower() in NODE_TABLES and name != sheet.table]
        for name in usual[:1]:
            roles = {"source": [end.strip() for end in ends if end]}
            join_nodes([_read_table(db, file, name, tables[name])], [(sheet, roles)], options)
        return usual[:1]
    kinds = [key for key in keys if key]
    if len(kinds) < len(keys):
        return []
    if len({key.table for key in kinds}) == 2:  # each table counts its own rows from 1
        sheet.sides = (f"{kinds[0].table}:", f"{kinds[1].table}:")
    for key, side in zip(kinds, sheet.sides or ("", ""), strict=False):
        rows = _read_table(db, file, key.table, tables[key.table])
        nodes = read_nodes(
            rows, _matching(rows.cells.column_names, key.column or tables[key.table].primary)
        )
        for node in sorted(nodes.listed):
            sheet.nodes.add(side + node, nodes.names.get(node), nodes.attributes.get(node, {}))
    return [key.table for key in kinds]
