"""Read all the sources of one ingest, and separate edge tables from node and layer tables."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..db.disk.paths import with_home_folder
from ..model.errors import DensegraphError
from ..model.parameters import Params
from ..model.wording import listed
from .files import File
from .files.decoding import opening
from .files.paths import expand_paths
from .files.side_files import is_metadata, is_prose, is_table_of_layers, is_table_of_nodes
from .files.unpacking import STANDARD_INPUT, open_files
from .formats.detection import detect_format, format_of, read_file
from .formats.gmt import as_annotations
from .formats.objects import read_object, read_object_table
from .formats.partitions import parquet_folders, partitions, read_folder
from .formats.query_tables import read_query, table_name
from .formats.workbook import read_workbook_cells
from .sheet import Context, Sheet, header_key
from .tables.columns.roles import named_columns, names_the_ends
from .tables.delimited import read_cells
from .tables.grid import drop_trailing_columns
from .tables.header import use_first_row_as_header
from .tables.node_tables import is_node_table, plain_context, read_node_cells, read_nodes


def read_sheets(
    sources: Sequence[Any], options: Params, follow_paths: bool
) -> tuple[dict[str, Sheet], list[Sheet]]:
    """Return the edge tables, keyed by the name that each has as a layer, and the node tables.

    Unless `follow_paths` is set, neither a source nor an option can cause another file to be read.
    """
    if not sources:
        raise DensegraphError("Give a file or a table to read.")
    paths = [source for source in sources if isinstance(source, str | os.PathLike)]
    found = [STANDARD_INPUT] * (STANDARD_INPUT in paths)
    found += expand_paths(path for path in paths if path != STANDARD_INPUT)
    passed_over: list[str] = []
    files = [file for path in found for file in open_files(path, passed_over)]
    files = _without_descriptions(files, paths, options, passed_over)
    context = Context(options, {file.path: file for file in files}, follow_paths)
    given_nodes = _given_nodes(context)
    objects = _named_objects(sources)
    if options["query"] is not None:
        sheet, unused = read_query(files, objects, context)
        name = next(iter(tables)) if len(tables := sheet.query_tables or {}) == 1 else "query"
        return {name: sheet}, given_nodes + _beside_query(unused, sheet, context)
    folders = _folders_named_by_partition(files, options)
    files = [file for file in files if not any(file in parts for parts in folders.values())]
    by_file, found_nodes = _read_edge_files(files, context)
    sheets = dict(zip(_layer_names(list(by_file)), by_file.values(), strict=True))
    sheets |= {name: read_folder(parts, context) for name, parts in folders.items()}
    for sheet in list(sheets.values())[:1] if passed_over else ():
        sheet.notes.append(f"Passed over, as holding no edges: {listed(passed_over)}.")
    for file, sheet in by_file.items():
        sheet.table = sheet.table or table_name(file)
    for table, source in objects.items():
        name = re.sub(r"^input(\d*)$", lambda numbered: numbered[1] or "1", table)
        free_name = f"{name}_" if name in sheets else name
        sheets[free_name] = replace(read_object(source, options), table=table)
    if not sheets:
        raise DensegraphError("Give a file of edges as well as --nodes.")
    return sheets, given_nodes + found_nodes


def _folders_named_by_partition(files: list[File], options: Params) -> dict[str, list[File]]:
    """Return the partitioned Parquet folders to read as one table each, with their files.

    A folder qualifies if an option names one of its partition keys as a column, such as `year` for
    subfolders like `year=2010/`.
    """
    named = {header_key(name) for names in named_columns(options).values() for name in names}
    return {
        name: parts
        for name, parts in parquet_folders(files).items()
        if not named.isdisjoint(map(header_key, partitions(parts[0].path)))
    }


def _named_objects(sources: Sequence[Any]) -> dict[str, Any]:
    """Give a table name to each source that is a Python object and not a path.

    The values of a dict are named by their keys. Any other object is named `input` or, if there are
    several sources, by its position: `input1`, `input2` and so on.
    """
    objects = {}
    for number, source in enumerate(sources, 1):
        if isinstance(source, dict):
            objects |= {str(name): each for name, each in source.items()}
        elif not isinstance(source, str | os.PathLike):
            objects[f"input{number}" if len(sources) > 1 else "input"] = source
    return objects


def _beside_query(unused: list[File], result: Sheet, context: Context) -> list[Sheet]:
    """Read the node tables among the files that the query left unused, and note each such file."""
    named = [file for file in unused if is_table_of_nodes(file.path, context.given)]
    result.notes += [f"{file.name} was read as a table of nodes." for file in named]
    result.notes += [f"The query does not use {file.name}." for file in unused if file not in named]
    return [read_node_cells(file, context) for file in named]


def read_side_table(path: str | os.PathLike[str], context: Context) -> Sheet:
    """Read one table whose first row is its header."""
    file, *others = open_files(with_home_folder(path))
    if others:
        raise DensegraphError(f"{path} holds several files. Give one table.")
    context.companions.add(file.path)
    context, name = plain_context(context), detect_format(file)
    if name not in ("csv", "excel"):
        return read_file(file, context)
    sheet = (read_cells if name == "csv" else read_workbook_cells)(file, context)
    drop_trailing_columns(sheet)
    use_first_row_as_header(sheet)
    return sheet


def _without_descriptions(
    files: list[File], paths: list[Any], options: Params, passed_over: list[str]
) -> list[File]:
    """Return the files without any READMEs and citations that came in a folder or an archive.

    The names of those left out are added to `passed_over`. A file that the user named is kept. So
    are .bib files if all the files are bibliographies, since those are then the data.
    """
    named = {str(with_home_folder(path)) for path in paths}
    beside_papers = all(file.suffix in (".bib", ".ris") for file in files)

    def describes(file: File) -> bool:
        if file.name in named or file.suffix not in (".bib", ".txt", ""):
            return False
        if file.suffix == ".bib":
            return not beside_papers
        if file.path.stem.lower() == "citation" and detect_format(file) != "csv":
            return True
        return is_prose(opening(file)) and (options["format"] or detect_format(file)) == "csv"

    data = [file for file in files if not describes(file)] if len(files) > 1 else files
    passed_over += sorted(file.path.name for file in {*files} - {*data} if data)
    return data or files


def _given_nodes(context: Context) -> list[Sheet]:
    table = context.options["nodes"]
    if table is None:
        return []
    if isinstance(table, Sheet):
        return [table]
    if not isinstance(table, str):
        return [read_object_table(table)]
    if not context.follow_paths:
        raise DensegraphError("--nodes names a file. Zip the table of nodes with the edges.")
    return [read_node_file(table, context)]


def read_node_file(path: str, context: Context) -> Sheet:
    """Read a table of nodes, or a GMT file as one."""
    sheet = read_side_table(path, context)
    return as_annotations(sheet) if sheet.format == "gmt" else sheet


def _read_edge_files(files: list[File], context: Context) -> tuple[dict[File, Sheet], list[Sheet]]:
    """Return the files that hold edges, and the tables of nodes among the others."""
    metadata = [file for file in files if is_metadata(file.path, context.given)]
    named = [file for file in files if is_table_of_nodes(file.path, context.given)]
    layers = [file for file in files if is_table_of_layers(file.path, context.given)]
    context.companions |= {file.path for file in metadata + named + layers}
    by_file = _read_files(files, context)
    tables = {file: read_node_cells(file, context) for file in named}
    for file, sheet in list(by_file.items()):
        if len(by_file) > 1 and _describes_nodes(sheet, context.options):
            tables[file] = by_file.pop(file)
    for file, sheet in by_file.items():
        if page := sheet.node_sheet:
            tables[file] = _read_node_sheet(file, page, context)
    for file in layers:
        names = read_nodes(read_node_cells(file, context)).names
        for sheet in by_file.values():
            sheet.layer_names |= names
    for sheet in list(by_file.values())[:1]:
        sheet.notes += [f"{each.origin} was read as a table of nodes." for each in tables.values()]
        sheet.notes += [f"{file.name} was read as a table of layers." for file in layers]
        sheet.notes += [f"{file.name} was passed over as metadata." for file in metadata]
    return by_file, list(tables.values())


def _read_node_sheet(file: File, page: str, context: Context) -> Sheet:
    options = plain_context(context).options | {"sheet": page}
    sheet = read_workbook_cells(file, replace(context, options=options))
    use_first_row_as_header(sheet)
    return replace(sheet, origin=f"{file.name}, sheet {page!r}")


def _read_files(files: list[File], context: Context) -> dict[File, Sheet]:
    """Read each file into a sheet, except those that are read as a part of another file.

    Files that refer to others, such as a muxViz configuration, are read first. That records their
    parts in `context.companions`, so that those are not read again as layers of their own.
    """

    def turn(file: File) -> int:
        if format_of(file, context) in ("muxviz", "tudataset"):
            return 0
        return 2 if file.path.stem.endswith(("nodes", "layers", "layout")) else 1

    sheets = {}
    for file in sorted(files, key=turn):
        if file.path not in context.companions:
            sheets[file] = read_file(file, context)
    return sheets


def _describes_nodes(sheet: Sheet, options: Params) -> bool:
    columns = sheet.cells.column_names
    return not sheet.roles and is_node_table(columns) and not names_the_ends(columns, options)


def _layer_names(files: list[File]) -> list[str]:
    """Name files by their paths below their common folder. A suffix stays only where needed."""
    if not files:
        return []
    root = os.path.commonpath([file.path.parent for file in files])
    paths = [file.path.relative_to(root) for file in files]
    uses = Counter(path.with_suffix("") for path in paths)
    names = [(path if uses[path.with_suffix("")] > 1 else path.with_suffix("")) for path in paths]
    if len(set(names)) < len(names):
        twice = Counter(names).most_common(1)[0][0]
        raise DensegraphError(f"{twice} is given twice, packed and unpacked. Give it once.")
    return [name.as_posix() for name in names]
