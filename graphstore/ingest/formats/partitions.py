"""A folder of Parquet files as one table, with a column for each partition like `year=2010/`."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from pathlib import PurePath
from urllib.parse import unquote

import pyarrow as pa

from ..files import File
from ..sheet import Context, Sheet
from .detection import read_file

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def parquet_folders(files: Sequence[File]) -> dict[str, list[File]]:
    """Group Parquet files by the name of the folder that lies above their partitions."""
    folders = defaultdict(list)
    for file in files:
        if file.data[:4] == b"PAR1":
            folders[file.path.parents[len(partitions(file.path))].name].append(file)
    return folders


def partitions(path: PurePath) -> dict[str, str | None]:
    folders = takewhile(lambda name: "=" in name, reversed(path.parent.parts))
    pairs = (map(unquote, name.split("=", 1)) for name in list(folders)[::-1])
    return {key: None if value == _NO_VALUE else value for key, value in pairs}


def read_folder(files: Sequence[File], context: Context) -> Sheet:
    tables = []
    for file in files:
        cells = read_file(file, context).cells
        for key, value in partitions(file.path).items():
            if key not in cells.column_names:
                cells = cells.append_column(
                    key, pa.repeat(pa.scalar(value, pa.string()), len(cells))
                )
        tables.append(cells)
    folder = files[0].path.parents[len(partitions(files[0].path))].name
    sheet = Sheet(folder, format="parquet", table=folder)
    try:
        sheet.cells = pa.concat_tables(tables, promote_options="permissive")
    except pa.ArrowException as error:
        raise sheet.error(f"its files do not fit one table. {error}") from None
    return sheet
