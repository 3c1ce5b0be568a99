"""Parquet and Arrow files, whose columns have names and types already."""

import pyarrow as pa

from .. import limits
from ..files import File
from ..sheet import Context, Sheet


def read_parquet(file: File, context: Context) -> Sheet:
    import pyarrow.parquet

    sheet = Sheet(file.name)
    try:
        parquet = pyarrow.parquet.ParquetFile(pa.BufferReader(file.data))
        groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
        size = sum(group.total_byte_size for group in groups)
        if parquet.metadata.num_rows > limits.PAIR_LABELS or size > limits.FILE_BYTES:
            raise sheet.error("the table is over the limit on size. Split it, and use --append.")
        return table_sheet(file.name, parquet.read())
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
    """Hold a typed table, in the few layouts that every Arrow function takes."""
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
    """Go one step at a time, since Arrow cannot decode a dictionary of string views."""
    if isinstance(kind, pa.DictionaryType):
        values = _plainer(kind.value_type)
        return values if values == kind.value_type else pa.dictionary(kind.index_type, values)
    if isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType):
        return pa.large_list(_plainer(kind.value_type))
    return pa.large_string() if pa.types.is_string_view(kind) or pa.types.is_null(kind) else kind
