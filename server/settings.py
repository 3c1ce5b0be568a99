"""What the server's owner may choose, and the limits that are fixed."""

import os
from dataclasses import dataclass

MEGABYTE, GIGABYTE = 2**20, 2**30

BODY_BYTES = 4 * MEGABYTE
PAGE_ROWS, MOST_PAGE_ROWS = 100, 1000
UPLOADS_AT_ONCE, BATCHES_AT_ONCE, WAITING_REQUESTS = 4, 2, 32
FILE_SECONDS = 600  # to read an upload, or to write an export or a figure

QUERIES_AT_ONCE = min(4, max(2, (os.cpu_count() or 1) // 2))  # each has two threads
SQL_MEMORY = GIGABYTE
SQL_JSON_ROWS, SQL_ROWS, SQL_BYTES = 10_000, 1_000_000, 64 * MEGABYTE


@dataclass(frozen=True)
class Settings:
    """Each is an option of `densegraph serve`. `memory` is in gigabytes, `max_upload` in MB."""

    workers: int = 2
    timeout: float = 3600
    memory: float = 8
    sql_timeout: float = 10
    max_upload: int = 512
    max_queue: int = 1000
