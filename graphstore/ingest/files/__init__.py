"""Turn paths, patterns and archives into decoded bytes."""

from dataclasses import dataclass
from pathlib import PurePath


@dataclass(frozen=True, eq=False)
class File:
    """A file's unpacked bytes. `name` is for messages; in `path`, an archive is like a folder."""

    name: str
    path: PurePath
    data: bytes

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()
