"""Compare runs, give their solutions tracks, and store and read the changes.

A heuristic search returns slightly different groups whenever any data changes. So a difference
between two matched groups is reported as news only if the edges among their members differ too.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Literal

import pyarrow as pa

from ...model.digest import Changes
from ...model.rows import Row, jsonable
from ..sql import Connection, insert_arrow, insert_rows, scalar, select, take_ids
from .evidence import Evidence, Pair, evidence_for
from .matching import MATCHING, Match, matched_before, matches

Reason = Literal["successor", "track", "asked"]

_PREDECESSORS = """
    SELECT run, previous_run, graph_id <> previous_graph AS has_new_data FROM (
        SELECT run, graph_id, lag(run) OVER earlier AS previous_run,
            lag(graph_id) OVER earlier AS previous_graph
        FROM _store.runs JOIN _store.graphs USING (graph_id) WHERE status = 'done'
        WINDOW earlier AS (PARTITION BY graph, algorithm, params ORDER BY run)
    ) WHERE previous_run IS NOT NULL
"""
_NAMES, _NUMBERS = pa.list_(pa.string()), pa.list_(pa.int32())
_ROW = pa.schema(
    dict.fromkeys(("run", "previous_run", "solution", "track", "nodes"), pa.int32())
    | {"previous_solutions": _NUMBERS, "nodes_added": _NAMES, "nodes_removed": _NAMES}
    | {"change": pa.string(), "name": pa.string(), "first_time": pa.timestamp("us")}
    | {"is_return": pa.bool_()}
)


def earlier_run(connection: Connection, run: int) -> int | None:
    """Return the run of the previous tracked window, or else the last with the same parameters."""
    query = """
        SELECT previous_run FROM _store.comparisons WHERE run = ? AND reason <> 'asked'
        ORDER BY reason DESC, rowid DESC
    """
    predecessor = f"SELECT previous_run FROM ({_PREDECESSORS}) WHERE run = ?"
    return scalar(connection, query, run) or scalar(connection, predecessor, run)


def compare_with_predecessors(
    connection: Connection, runs: Sequence[int], *, only_new_data: bool = False
) -> None:
    """Compare each run with its predecessor, and first any earlier runs not yet compared."""
    query = f"""
        FROM ({_PREDECESSORS})
        WHERE run NOT IN (SELECT run FROM _store.comparisons WHERE reason <> 'asked')
    """
    waiting, pairs = {row["run"]: row for row in select(connection, query)}, []
    for run in runs:
        if run in waiting and (waiting[run]["has_new_data"] or not only_new_data):
            while row := waiting.pop(run, None):
                pairs.append((run, row["previous_run"]))
                run = row["previous_run"]
    compare(connection, sorted(pairs), "successor")


def compare(connection: Connection, pairs: Sequence[Pair], reason: Reason) -> None:
    """Compare pairs of runs in order, skipping those already compared or too large to match."""
    if not pairs:
        return
    done = set(connection.execute("SELECT run, previous_run FROM _store.comparisons").fetchall())
    fresh = [pair for pair in pairs if pair not in done]
    with evidence_for(connection, fresh) as evidence:
        too_large = set(evidence.too_large())
        if fresh and not too_large:
            _Comparison(connection, evidence, fresh, renews_tracks=reason == "track").store()
    if too_large:
        compare(connection, [pair for pair in pairs if pair not in too_large], reason)
        return
    rows = [{"run": run, "previous_run": previous, "reason": reason} for run, previous in pairs]
    insert_rows(connection, "comparisons", rows)


def read_changes(connection: Connection, run: int, previous_run: int) -> Changes | None:
    """Return a stored comparison, with its news first."""
    which = "WHERE run = ? AND previous_run = ?"
    if not scalar(
        connection, f"SELECT count(*) FROM _store.comparisons {which}", run, previous_run
    ):
        return None
    query = f"""
        SELECT * EXCLUDE (run, previous_run) FROM solution_changes {which}
        ORDER BY NOT is_news, change <> 'new', solution, previous_solutions
    """
    rows = connection.sql(query, params=[run, previous_run]).to_arrow_table().to_pylist()
    changes = [row | {"first_time": jsonable(row["first_time"])} for row in rows]
    return {"run": run, "previous_run": previous_run, "changes": changes}


class _Comparison:
    def __init__(
        self, connection: Connection, evidence: Evidence, pairs: list[Pair], renews_tracks: bool
    ) -> None:
        self._connection, self._evidence, self._pairs = connection, evidence, pairs
        self._renews_tracks = renews_tracks
        self._members: dict[int, dict[int, set[str]]] = defaultdict(dict)
        self._names: dict[tuple[int, int], str | None] = {}
        for run, solution, nodes, name in sorted(evidence.solutions(), key=lambda row: row[:2]):
            self._members[run][solution], self._names[run, solution] = set(nodes), name
        self._overlaps: dict[Pair, list[tuple[int, int, int]]] = defaultdict(list)
        for run, previous_run, solution, previous, shared in evidence.overlaps():
            self._overlaps[run, previous_run].append((solution, previous, shared))
        self._unshared, self._runs = (
            evidence.unshared(),
            sorted({run for pair in pairs for run in pair}),
        )
        of_runs = "WHERE run IN (SELECT unnest(?))"
        stored = connection.execute(f"FROM _store.tracks {of_runs}", [self._runs]).fetchall()
        self._tracks = {(run, solution): track for run, solution, track in stored}
        self._first_track = self._next_track = take_ids(connection, "track", 0).start
        self._gone: dict[int, list[Row]] = defaultdict(list)  # the groups that each run lost
        for row in select(
            connection, f"FROM _store.changes {of_runs} AND solution IS NULL", self._runs
        ):
            self._gone[row["run"]].append(row)
        self._gone_by_node: dict[int, dict[str, list[tuple[int, int]]]] = {}
        self._returned: set[tuple[int, int]] = set()

    def store(self) -> None:
        found = {
            pair: matches(self._members[pair[0]], self._members[pair[1]], self._overlaps[pair])
            for pair in self._pairs
        }
        keys = [(pair, match) for pair, own in found.items() for match in own]
        places = self._evidence.differing(
            [(pair, self._involved(pair, match)) for pair, match in keys]
        )
        differing = {(keys[place][0], keys[place][1].solution) for place in places}
        rows = [row for pair in self._pairs for row in self._rows(pair, found[pair], differing)]
        born = [(row["run"], row["solution"]) for row in rows if row["change"] == "new"]
        times = self._evidence.first_times(born)
        for row in rows:
            row["first_time"] = times.get((row["run"], row["solution"]))
        insert_arrow(self._connection, "changes", pa.Table.from_pylist(rows, _ROW))
        self._connection.execute(
            "DELETE FROM _store.tracks WHERE run IN (SELECT unnest(?))", [self._runs]
        )
        tracks = [
            {"run": run, "solution": n, "track": track} for (run, n), track in self._tracks.items()
        ]
        insert_rows(self._connection, "tracks", tracks)
        take_ids(self._connection, "track", self._next_track - self._first_track)

    def _involved(self, pair: Pair, match: Match) -> set[str]:
        earlier = (self._members[pair[1]][each] for each in match.previous)
        return self._members[pair[0]][match.solution].union(*earlier)

    def _rows(self, pair: Pair, found: list[Match], differing: set[tuple[Pair, int]]) -> list[Row]:
        (run, previous_run), by_solution = pair, {match.solution: match for match in found}
        now, before, rows = self._members[run], self._members[previous_run], []
        for solution in before:
            self._track(previous_run, solution, None)
        for solution, members in now.items():
            if match := by_solution.get(solution):
                change = match.kind if (pair, solution) in differing else "steady"
                track = self._tracks[previous_run, match.previous[0]] if match.inherits else None
                earlier = set[str]().union(*(before[each] for each in match.previous))
            else:
                change = "new" if (*pair, run, solution) in self._unshared else "entered"
                track, earlier = self._track_of_return(previous_run, members), set()
            rows.append(
                self._row(pair, change, members, earlier, self._names[run, solution])
                | {
                    "solution": solution,
                    "previous_solutions": sorted(match.previous) if match else [],
                }
                | {
                    "track": self._track(run, solution, track),
                    "is_return": bool(track and not match),
                }
            )
        continued = {each for match in found for each in match.previous}
        for solution in sorted(
            before.keys() - continued - matched_before(now, before, self._overlaps[pair])
        ):
            change = "ended" if (*pair, previous_run, solution) in self._unshared else "left"
            row = self._row(
                pair, change, set(), before[solution], self._names[previous_run, solution]
            )
            rows.append(
                row
                | {"previous_solutions": [solution], "track": self._tracks[previous_run, solution]}
            )
            self._gone[run].append(rows[-1])
        return rows

    def _row(
        self, pair: Pair, change: str, now: set[str], before: set[str], name: str | None
    ) -> Row:
        return {
            "run": pair[0],
            "previous_run": pair[1],
            "solution": None,
            "change": change,
            "nodes_added": sorted(now - before),
            "nodes_removed": sorted(before - now),
            "nodes": len(now or before),
            "name": name,
            "is_return": False,
        }

    def _track(self, run: int, solution: int, inherited: int | None) -> int:
        """Assign and return a solution's track. Only window tracking replaces an existing one."""
        if inherited and (self._renews_tracks or (run, solution) not in self._tracks):
            self._tracks[run, solution] = inherited
        elif (run, solution) not in self._tracks:
            self._tracks[run, solution], self._next_track = self._next_track, self._next_track + 1
        return self._tracks[run, solution]

    def _track_of_return(self, previous_run: int, members: set[str]) -> int | None:
        """Return the track of the best match among the groups that the previous run lost."""
        if previous_run not in self._gone_by_node:
            self._gone_by_node[previous_run] = by_node = defaultdict(list)
            for row in self._gone[previous_run]:
                for node in row["nodes_removed"]:
                    by_node[node].append((row["track"], row["nodes"]))
        shared = Counter(
            gone for node in members for gone in self._gone_by_node[previous_run][node]
        )
        alike = [
            (count / (len(members) + size - count), -track)
            for (track, size), count in shared.items()
            if (previous_run, track) not in self._returned
        ]
        index, track = max(alike, default=(0, 0))
        if index < MATCHING:
            return None
        self._returned.add((previous_run, -track))
        return -track
