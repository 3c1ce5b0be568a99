"""The error that asks which columns are which, in a form that a page can show too."""

from typing import Any

from .errors import DensegraphError


class ColumnsQuestion(DensegraphError):
    """A table that can be read in several ways. `table` is what `preview_table` would give."""

    def __init__(self, message: str, table: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.table = table or {}
