"""Time each search on each kind of data, at one size and at ten times that.

Run `python -m benchmarks.sweep [NODES]`. It prints the larger time, and its ratio to the smaller.
"""

import sys

from densegraph.graphstore.analyses.jobs import execute, make_job
from densegraph.graphstore.generate.samples import DATA_KINDS, sample

from .calibration import SEARCHES, suits

_TIME_LIMIT = 20


def main(nodes: int = 1000) -> None:
    print("| Search | Data | Seconds | Growth |\n|---|---|--:|--:|")
    for kind in DATA_KINDS:
        sizes = [nodes, 10 * nodes]
        if kind == "weighted-complete":  # with about as many edges as the other kinds
            sizes = [int((6 * each) ** 0.5) for each in sizes]
        graphs = [sample(kind, each, planted=2).graph() for each in sizes]
        for search in (each for each in SEARCHES if suits(each, kind)):
            algorithm, params = SEARCHES[search]
            parameters = make_job(algorithm, params).analysis.parameters
            limit = {each.name: _TIME_LIMIT for each in parameters if each.name == "time_limit"}
            small, large = (execute(make_job(algorithm, params | limit), g) for g in graphs)
            cells = f"{large.seconds:.3f} | {large.seconds / small.seconds:.0f}×"
            print(f"| `{search}` | {kind} | {cells} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
