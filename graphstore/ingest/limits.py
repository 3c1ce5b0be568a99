"""Limits on input. They stand well above real use, so that a hostile file fails fast."""

import psutil

MEGABYTE = 2**20

# A file's bytes are held in memory while it is split.
FILE_BYTES = max(8192 * MEGABYTE, psutil.virtual_memory().total // 2)
# A packed file may always grow to the first size, and past it by at most the ratio.
UNPACKED_BYTES = 256 * MEGABYTE
UNPACKED_RATIO = 100
PACKING_DEPTH = 3
ARCHIVE_FILES = 100_000

LINE_BYTES = 16 * MEGABYTE
COLUMNS = 20_000
CELLS = 500_000_000
WORKBOOK_CELLS = 50_000_000
NESTING = 100

PAIRS = 50_000_000
PAIR_LABELS = 250_000_000


def unpacked_bytes(packed: int) -> int:
    """Return what a file of this size may unpack to."""
    return max(UNPACKED_BYTES, min(UNPACKED_RATIO * packed, FILE_BYTES))
