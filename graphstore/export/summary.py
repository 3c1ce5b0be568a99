"""A run as a table with one row for each solution, suitable for a paper's supplement."""

import numpy as np
import pyarrow as pa

from ..analyses.catalog import analysis_of
from ..analyses.enrichment import Enrichment
from ..db.findings.selection import Selection
from ..db.findings.solutions import load_solutions
from ..db.sql import Connection, query
from ..model.explanation import SURPRISING
from ..model.job import Job
from ..model.results import RunRow

_TERMS = 3
_ALWAYS = ("solution", "name", "nodes", "edges", "density")
_MEASURES = """
    SELECT solution, name, nodes, edges, density, sources, targets, arcs, denser_in, labels, k,
        similarity, value, upper_bound, within, chance_share, p_value
    FROM solutions LEFT JOIN (SELECT run, solution, p_value FROM explanations) USING (run, solution)
    WHERE run = $run ORDER BY solution
"""


def summary_table(connection: Connection, run: RunRow, selection: Selection) -> pa.Table:
    """Return each solution's measures, its enriched terms, and its members.

    A term's p-value is corrected over all terms and all solutions, also if only one is selected.
    """
    table = query(connection, _MEASURES, run=run["run"])
    unused = (name for name in table.column_names if table[name].null_count == len(table))
    table = table.drop_columns([name for name in unused if name not in _ALWAYS])
    for name, values in _terms(connection, run).items():
        table = table.append_column(name, values)
    if selection.solution:
        table = table.slice(selection.solution - 1, 1)
    members = selection.members(connection)
    starts = np.append(0, np.cumsum(table["nodes"].to_pylist())).astype(np.int32)
    return table.append_column(
        "members", pa.ListArray.from_arrays(starts, members["node"].combine_chunks())
    )


def _terms(connection: Connection, run: RunRow) -> dict[str, pa.Array]:
    """Return the columns `term_1`, `term_1_p_value` and so on, if the graph has any terms."""
    if not (count := len(run["solutions"])):
        return {}
    job = Job(analysis_of(run), run["params"])
    enrichment = Enrichment(*load_solutions(connection, run["run"], job, range(1, count + 1)))
    kinds = [
        traits for traits in (enrichment.attributes, enrichment.labels) if len(traits.tests.marked)
    ]
    found: list[list[tuple[float, float, str]]] = [[] for _ in range(count)]
    for traits in kinds:
        p_values = traits.p_values
        for row in np.flatnonzero((p_values <= SURPRISING) & (traits.lift > 1)).tolist():
            term = p_values[row], traits.log_p[row], traits.words(traits.trait[row])
            found[traits.solution[row]].append(term)
    best = [[*sorted(own), *[(None, None, None)] * _TERMS] for own in found]
    columns = {}
    for rank in range(_TERMS if kinds else 0):
        columns[f"term_{rank + 1}"] = pa.array([own[rank][2] for own in best], pa.string())
        columns[f"term_{rank + 1}_p_value"] = pa.array([own[rank][0] for own in best], pa.float64())
    return columns
