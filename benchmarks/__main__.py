"""Print a Markdown table of timings. It stops at the first answer that differs from a peer's."""

import argparse
import tempfile
from pathlib import Path

from .bench import Bench
from .harness import print_header
from .inputs import DATA
from .rows import GROUPS

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument(
    "groups", nargs="*", metavar="GROUP", help=f"Default: all of {', '.join(GROUPS)}."
)
parser.add_argument("--peer-limit", type=float, default=600, help="Seconds for the DenSim peer.")
arguments = parser.parse_args()
if unknown := set(arguments.groups) - set(GROUPS):
    parser.error(f"no such group: {', '.join(unknown)}")
if not DATA.is_dir():
    parser.error(f"the real networks are not in {DATA}: set DENSEGRAPH_DATA")

with tempfile.TemporaryDirectory() as folder:
    bench = Bench(Path(folder), arguments.peer_limit)
    print_header()
    for name in arguments.groups or GROUPS:
        GROUPS[name](bench)
