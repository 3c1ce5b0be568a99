"""Parquet and Arrow files, whose columns have names and types already."""

from collections.abc import Iterator

import pyarrow as pa

from ...db.disk.spill import spilled_table
from .. import limits
from ..files import File
from ..sheet import Context, Sheet


def read_parquet(file: File, context: Context) -> Sheet:
    import pyarrow.parquet

    sheet = Sheet(file.name)
    try:
        parquet = pyarrow.parquet.ParquetFile(
            pa.BufferReader(file.data), binary_type=pa.large_binary(), list_type=pa.LargeListType
        )
        groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
        size = sum(group.total_byte_size for group in groups)
        too_large = sheet.error("the table is over the limit on size. Split it, and use --append.")
        if parquet.metadata.num_rows > limits.PAIR_LABELS or size > limits.FILE_BYTES:
            raise too_large

        def parts() -> Iterator[pa.Table]:
            size = 0  # text that repeats is stored once, so its size shows only as it is read
            for number in range(parquet.num_row_groups):
                part = table_sheet(file.name, parquet.read_row_group(number)).cells
                if (size := size + part.nbytes) > limits.FILE_BYTES:
                    raise too_large
                yield part

        sheet = table_sheet(file.name, parquet.schema_arrow.empty_table())
        sheet.cells = spilled_table(parts(), sheet.cells.schema)
        return sheet
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise sheet.error(f"not a Parquet file that can be read: {error}") from None


def read_arrow(file: File, context: Context) -> Sheet:
    try:
        is_file = file.data.startswith(b"ARROW1")
        reader = (pa.ipc.open_file if is_file else pa.ipc.open_stream)(file.data)
        return table_sheet(file.name, reader.read_all())
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise Sheet(file.name).error(f"not an Arrow file that can be read: {error}") from None


def table_sheet(origin: str, table: pa.Table) -> Sheet:
    """Return a typed table as a sheet, cast to the few types that every Arrow function takes."""
    table.validate(full=True)
    while any(pa.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    plain = [_plain(column) for column in table.columns]
    sheet = Sheet(origin, pa.table(plain, names=table.column_names))
    sheet.name_columns(table.column_names)
    return sheet


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    while (kind := _plainer(column.type)) != column.type:
        column = column.cast(kind)
    return column


def _plainer(kind: pa.DataType) -> pa.DataType:
    """Simplify a type by one step only, since Arrow cannot decode a dictionary of string views."""
    if isinstance(kind, pa.DictionaryType):
        values = _plainer(kind.value_type)
        return values if values == kind.value_type else pa.dictionary(kind.index_type, values)
    if isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType):
        return pa.large_list(_plainer(kind.value_type))
    # Arrow's usual text has offsets of 32 bits, so no function could join 2 GB of it.
    if kind in (pa.string(), pa.string_view(), pa.null()):
        return pa.large_string()
    return pa.large_binary() if kind in (pa.binary(), pa.binary_view()) else kind
