"""A stored run, as the library gives it to a user."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from .db.database import Database
from .db.findings.selection import select_run
from .db.node_objects import solution_objects
from .db.runs import require_solution
from .db.sql import Connection, scalar
from .model.errors import DensegraphError, NotFoundError
from .model.results import RunRow, SolutionRow
from .model.rows import jsonable

if TYPE_CHECKING:
    import networkx as nx


class Run:
    """A run and its solutions' measures. Nodes and edges are fetched from the store when asked for.

    `run["status"]` reads any key of `to_dict()`, which is what `--json` prints.
    """

    def __init__(self, database: Database, row: RunRow) -> None:
        self._database, self._row = database, row
        self.run: int = row["run"]
        self.graph: str = row["graph"]
        self.algorithm: str = row["algorithm"]
        self.params: dict[str, Any] = row["params"]
        self.status: str = row["status"]
        self.seconds: float | None = row["seconds"]
        self.solutions: list[SolutionRow] = row["solutions"]

    def __getitem__(self, key: str) -> Any:
        return self._row[key]

    def __repr__(self) -> str:
        what = f"{self.algorithm} on {self.graph!r}"
        return f"<Run {self.run}: {what}, {self.status}, {len(self.solutions)} solutions>"

    def _repr_html_(self) -> str:
        from .figures.report import run_cell

        try:
            with self._stored():
                pass  # raises if the run is no longer in the store
            return run_cell(self._row, self._database)
        except DensegraphError:
            return run_cell(self._row)

    def to_dict(self) -> dict[str, Any]:
        return jsonable(self._row)

    def to_arrow(self) -> pa.Table:
        """Return the run's rows of the `solutions` view."""
        query = "SELECT * FROM solutions WHERE run = ? ORDER BY solution"
        with self._stored() as connection:
            return connection.sql(query, params=[self.run]).to_arrow_table()

    def members(self) -> pa.Table:
        """Return a row for each node of each solution. `node` has the type of the ingested ids."""
        with self._stored() as connection:
            return select_run(connection, self.run, None)[1].members(connection)

    def summary(self) -> pa.Table:
        """Return a row for each solution: its name, size, chance, enriched terms and members."""
        from .export.summary import summary_table

        with self._stored() as connection:
            return summary_table(connection, *select_run(connection, self.run, None))

    def nodes(self, solution: int = 1) -> pa.Table:
        return self._members("node", "solution_nodes", solution)

    def node_set(self, solution: int = 1) -> set[Any]:
        """Return the nodes as the objects that were ingested, for `G.subgraph(run.node_set())`."""
        require_solution(self._row, solution)
        with self._stored() as connection:
            return solution_objects(self._database, connection, self.run, solution)

    def edges(self, solution: int = 1) -> pa.Table:
        return self._members("source, target, weight", "solution_edges", solution)

    def to_networkx(self, solution: int = 1) -> "nx.Graph[str]":
        """Return one solution, with each edge's weight, labels and layers."""
        from .export.networks import to_networkx

        require_solution(self._row, solution)
        with self._stored() as connection:
            selection = select_run(connection, self.run, solution)[1]
            return to_networkx(connection, selection, stand_ins=True)

    def _members(self, columns: str, view: str, solution: int) -> pa.Table:
        require_solution(self._row, solution)
        query = f"SELECT {columns} FROM {view} WHERE run = ? AND solution = ? ORDER BY ALL"
        with self._stored() as connection:
            return connection.sql(query, params=[self.run, int(solution)]).to_arrow_table()

    @contextmanager
    def _stored(self) -> Iterator[Connection]:
        """Open the store for reading. Raise if the run was pruned or the store was replaced."""
        with self._database.read() as connection:
            made = scalar(connection, "SELECT created_at FROM runs WHERE run = ?", self.run)
            if made != self._row["created_at"]:
                raise NotFoundError(f"Run {self.run} is no longer in the store.")
            yield connection
