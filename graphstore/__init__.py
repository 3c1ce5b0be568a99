"""The store of graphs and runs. Only the names listed here are public."""

from typing import TYPE_CHECKING, Any

from .model.errors import DensegraphError

if TYPE_CHECKING:
    from .run import Run
    from .store import Store

__all__ = ["DensegraphError", "Run", "Store"]


def __getattr__(name: str) -> Any:
    # Imported late, so that `densegraph --help` does not wait for DuckDB and Arrow.
    if name in ("Run", "Store"):
        from . import store

        return getattr(store, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
