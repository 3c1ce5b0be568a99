"""Paths as users write them."""

import os
from pathlib import Path


def expanded(path: str | os.PathLike[str]) -> Path:
    """Expand `~` as a shell does. `Path.expanduser` raises for `~x` if there is no such user."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
