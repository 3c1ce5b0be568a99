"""Tables that describe nodes or layers: Gephi's and Neo4j's, and a multiplex's name files."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...model.parameters import with_defaults
from ..files import File
from ..files.decoding import decode
from ..options import OPTIONS
from ..sheet import Context, Nodes, Roles, Sheet, header_key
from ..values.cells import as_text, distinct, head_rows, is_number, numpy, pc, whole
from ..values.lists import read_annotations
from .columns import vocabulary
from .delimited import read_cells
from .header import use_first_row_as_header
from .splitting import SPACES, split_line

_ID_HEADERS = ("id", "nodeid", "node", "vertex", "vertexid")
_NAME_HEADERS = (
    "nodelabel",
    "label",
    "name",
    "nodename",
    "layerlabel",
    "layername",
    "propertiesname",
)


def is_node_table(names: Sequence[str]) -> bool:
    ends = vocabulary.named_ends(names) or vocabulary.paired_ends(names)
    return not ends and len(names) > 0 and _id_column(names) is not None


def _id_column(names: Sequence[str]) -> str | None:
    marked = (name for name in names if re.search(r":ID\b", name))
    return next(marked, None) or next((n for n in names if header_key(n) in _ID_HEADERS), None)


def key_column(sheet: Sheet) -> str:
    return _id_column(sheet.cells.column_names) or sheet.cells.column_names[0]


def read_nodes(sheet: Sheet, id_column: str | None = None, separator: str | None = None) -> Nodes:
    """Read a table with a header: an id, perhaps a name, and attributes.

    A node may have several rows, and a cell may hold a list. Every value is kept.
    """
    headers = sheet.cells.column_names
    id_column = id_column or key_column(sheet)
    prefix = vocabulary.id_space(id_column)
    ids = [prefix + each for each in _texts(sheet, id_column)]
    # In Neo4j, :LABEL is a node's kind.
    plain = (name for name in sheet.plain_columns() if name not in (id_column, ":LABEL"))
    by_key = {header_key(name): name for name in plain}
    name_column = next((by_key[key] for key in _NAME_HEADERS if key in by_key), None)
    nodes = Nodes(listed=set(ids))
    if name_column:
        named = [pair for pair in zip(ids, _texts(sheet, name_column), strict=True) if pair[1]]
        if len(set(named)) <= 1.1 * len(dict(named)):  # a few nodes may be spelled in two ways
            nodes.names = dict(named)
        else:
            sheet.note(f"nodes have several values of {name_column!r}, so they are no names.")
            name_column = None
    for column in headers:
        if column not in (id_column, name_column):
            values = read_annotations(sheet, column, separator)
            texts = values.names.to_pylist()
            for row, code in zip(values.rows().tolist(), values.codes.tolist(), strict=True):
                nodes.attributes.setdefault(ids[row], {}).setdefault(column, []).append(texts[code])
    return nodes


def _texts(sheet: Sheet, column: str) -> list[str]:
    if not sheet.is_plain(column):
        raise sheet.error(f"the column {column!r} holds lists or objects, and so no ids of nodes.")
    codes, values = distinct(sheet.cells[column])
    return values.take(codes).to_pylist()


def take_node_rows(sheet: Sheet, roles: Roles) -> None:
    """Move rows with no ends to `sheet.nodes`. Neo4j and Cytoscape mix nodes in with edges."""
    id_column = _id_column(sheet.cells.column_names)
    columns = [id_column or "", *roles.get("source", []), *roles.get("target", [])]
    if not id_column or len(set(columns)) < 3:
        return
    if not all(map(sheet.is_plain, columns)):
        return
    ids, sources, targets = (as_text(sheet.cells[name]).fill_null("") for name in columns)
    endless = numpy(pc.equal(sources, "")) & numpy(pc.equal(targets, ""))
    if not endless.any() or not pc.any(pc.is_in(sources, whole(ids.filter(endless)))).as_py():
        return
    rows = sheet.cells.filter(endless)
    given = [name for name in rows.column_names if rows[name].null_count < rows.num_rows]
    sheet.nodes.update(read_nodes(replace(sheet, cells=rows.select(given))))
    sheet.skipped["row of a node"] += rows.num_rows
    sheet.keep(~endless)


def read_node_cells(file: File, context: Context) -> Sheet:
    """Read text that is known to list nodes. Its header may be a comment, or absent."""
    sheet = read_cells(file, plain_context(context))
    width = sheet.cells.num_columns
    commented = split_line("".join(sheet.comments[-1:]).lstrip("#% "), sheet.separator or ",")
    if not is_number(head_rows(sheet, 1)[0][0]):
        use_first_row_as_header(sheet)
    elif len(commented) == width:
        sheet.name_columns(commented)
    else:
        sheet.name_columns(["id", *sheet.cells.column_names[1:]])
    return sheet


def plain_context(context: Context) -> Context:
    """Return a context for a side table, to which the options about edges do not apply."""
    options = with_defaults(OPTIONS, {"encoding": context.options["encoding"]})
    return replace(context, options=options)


def add_name_files(sheet: Sheet, file: File, context: Context) -> None:
    """Name the nodes and layers of `X_multiplex.edges` by `X_nodes.txt` and `X_layers.txt`."""
    stems = dict.fromkeys([re.sub(r"(?i)[_-]?multiplex$", "", file.path.stem), file.path.stem])

    def beside(*kinds: str) -> Nodes:
        names = (f"{stem}_{kind}.txt".lstrip("_") for stem in stems for kind in kinds)
        found = next(filter(None, (context.companion(file, name) for name in names)), None)
        return read_name_file(sheet, found, context) if found else Nodes()

    sheet.nodes = beside("nodes", "layout")
    sheet.layer_names = beside("layers").names


def read_name_file(sheet: Sheet, file: File, context: Context) -> Nodes:
    """Read lines of `id name ...`. These are written by hand, with bare spaces inside names."""
    text = decode(file, context.options["encoding"])
    sheet.notes += text.notes
    sheet.details.setdefault("name_files", []).append(file.name)
    lines = [line for line in text.utf8.decode().split("\n") if line.strip()]
    separator = next((mark for mark in "\t;," if all(mark in line for line in lines)), SPACES)
    rows = [split_line(line, separator) for line in lines]
    headed = rows and re.fullmatch(r"(node|layer)?(id|label)", header_key(rows[0][0]))
    columns = rows.pop(0) if headed else ["id", "label"]
    keys = list(map(header_key, columns))
    named = next((index for index, key in enumerate(keys) if key in _NAME_HEADERS), None)
    nodes = Nodes()
    for number, row in enumerate(rows, 1):
        if named is not None and (extra := len(row) - len(columns)) > 0:
            row[named : named + extra + 1] = [separator.join(row[named : named + extra + 1])]
        cells = dict(zip(columns, row, strict=False))
        node = str(number) if named == 0 else cells.pop(columns[0])
        nodes.add(node, None if named is None else cells.pop(columns[named], None), cells)
    return nodes
