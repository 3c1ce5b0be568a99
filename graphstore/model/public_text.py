"""Make users' text fit to leave the store: valid in XML, and free of this machine's paths."""

import re
from pathlib import PureWindowsPath

from .results import RunRow

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FOLDERS = re.compile(r"""(?<![^\s'"(=])(?:[A-Za-z]:\\|/)(?:[^\s'"/\\]+[/\\])+""")


def xml_safe(text: str) -> str:
    """Escape the control characters that XML cannot hold. Dropping them could merge two names."""
    return _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], text)


def file_name(path: str) -> str:
    return PureWindowsPath(path).name  # which knows both kinds of slash


def without_folders(message: str) -> str:
    """Cut each absolute path in a message down to its last part."""
    return _FOLDERS.sub("", message)


def without_paths(run: RunRow) -> RunRow:
    """Return a run with local paths cut to file names, so that it can be shown to others."""
    params = dict(run["params"])
    if "pairs" in params:
        params["pairs"] = file_name(params["pairs"])
    return {**run, "params": params, "error": run["error"] and without_folders(run["error"])}
