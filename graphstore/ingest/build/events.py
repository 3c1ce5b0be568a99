"""Keep what merging rows into edges loses: each row's direction and time, and each node's side."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...db.disk.spill import spilled, spilled_table
from ...db.sql import Connection, query
from ...model.errors import DensegraphError
from ...model.graph_tables import (
    EVENTS,
    NO_TIME,
    SIDES,
    TAG_SETS,
    GraphTables,
    Tags,
    arrow_table,
)
from ...model.parameters import Params
from ..sheet import Array
from ..values.cells import Lists, alike, is_alike, numpy, offsets_of, pc, picked, run_starts
from .merging import ahead, ranges
from .ranks import Ranked
from .records import Records

_BLOCK_ROWS = 500_000


def settled(
    parts: list[Records], base: GraphTables | None, given: Params, notes: list[str]
) -> list[Records]:
    """Make new parts agree with each other, and with a stored graph, on direction and time."""
    directed, timed = [part.directed for part in parts], [part.is_timed for part in parts]
    if base and not base.events:
        if any(directed + timed):
            _cannot_add("direction or times", given, notes)
        return [
            replace(part, directed=False, times=alike(np.int64(NO_TIME), len(part)))
            for part in parts
        ]
    if base and any(directed) and not base.directed:
        _cannot_add("direction", given, notes)
    elif any(directed) and not all(directed) and not base:
        notes.append("Only some inputs declare a direction, so none is kept. Add --directed.")
    if base and base.directed and not all(part.oriented for part in parts):
        raise DensegraphError(
            "The stored graph is directed, and lists of members have no direction."
        )
    if not all(timed) and (any(timed) or (base and base.kind()["last_time"])):
        notes.append("Some inputs have no times, so their rows lie in no time window.")
    is_directed = base.directed if base else all(directed)
    if (is_directed or any(timed) or base) and any(map(_is_merged, parts)):
        raise DensegraphError(
            "An exported list of edges has its rows merged, so they have no direction or time. "
            "Export with --table events, or to a folder."
        )
    return [replace(part, directed=is_directed) for part in parts]


def _cannot_add(what: str, given: Params, notes: list[str]) -> None:
    problem = f"The stored graph has no {what}, so the new rows cannot keep theirs."
    cure = "To keep it, ingest all the files with --replace."
    if "directed" in given or ("time" in given and "bucket" not in given and "times" in what):
        raise DensegraphError(f"{problem} {cure}")
    notes.append(f"{problem} {cure}")


def _is_merged(part: Records) -> bool:
    return bool(part.amounts.counts is not None or part.labels.own or part.layers.own)


def sides_of(records: Ranked, halves: tuple[Array, Array], rank_count: int) -> pa.Table:
    """Return each node's side if no node is both a source and a target, and else no rows."""
    is_source, is_target = np.zeros((2, rank_count), bool)
    for start in range(0, len(records), _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        lower, higher, is_reversed = halves[0][block], halves[1][block], records.is_reversed[block]
        is_source[np.where(is_reversed, higher, lower)] = True
        is_target[np.where(is_reversed, lower, higher)] = True
        if (is_source & is_target).any():
            return SIDES.empty_table()
    is_source = is_source[is_source | is_target]
    return arrow_table(
        {"node_id": np.arange(len(is_source), dtype=np.int32), "is_source": is_source}
    )


def with_events(
    db: Connection, graph: GraphTables, columns: dict[str, Array], labels: Lists, layers: Lists
) -> GraphTables:
    """Add events, given by the columns of `EVENTS` in any order, with their labels and layers."""
    both = {"own_labels": labels, "own_layers": layers}
    tags: dict[str, Tags] = {kind: getattr(graph, kind) for kind in both if getattr(graph, kind)}
    sets = {}
    for kind, own in tags.items():
        sets[kind], of_events = _tag_sets(db, both[kind], own)
        columns = columns | {kind: of_events}
    events = _sorted(columns)
    return replace(
        graph,
        events=events.select(EVENTS.names),
        **{
            kind: replace(own, sets=sets[kind], of_events=events[kind])
            for kind, own in tags.items()
        },
    )


def _tag_sets(db: Connection, lists: Lists, tags: Tags) -> tuple[pa.Table, Array]:
    """Number the distinct sets of tags in their order. Return them, and each event's number."""
    known = tags.counters["name"].cast(lists.names.type).combine_chunks()
    tag_ids = picked(numpy(pc.index_in(lists.names, known).fill_null(-1)), lists.codes)
    of_events = np.full(len(lists.counts), -1, np.int32)
    if lists.counts.max() == 1:
        of_events[lists.counts > 0], own = tag_ids, np.arange(len(tags), dtype=np.int32)
        return pa.table([own, own], schema=TAG_SETS), spilled(of_events)
    members = pa.LargeListArray.from_arrays(offsets_of(lists.counts), tag_ids)
    events = pa.table({"event": np.arange(len(of_events)), "tags": members})
    distinct = query(
        db,
        "SELECT (row_number() OVER (ORDER BY tags) - 1)::INTEGER AS set_id, tags "
        "FROM (SELECT DISTINCT list_sort(tags) AS tags FROM events WHERE len(tags) > 0)",
        events=events,
    )
    sql = "SELECT event, set_id FROM events e JOIN sets s ON list_sort(e.tags) = s.tags"
    places, numbers = map(numpy, query(db, sql, events=events, sets=distinct).columns)
    of_events[places] = numbers
    sets = query(db, "SELECT set_id, unnest(tags) AS tag_id FROM sets ORDER BY ALL", sets=distinct)
    return sets.cast(TAG_SETS), spilled(of_events)


def _sorted(columns: dict[str, Array]) -> pa.Table:
    """Sort rows by all their columns, one range of the first at a time, to need little memory."""
    times, edges = columns["time"], columns["edge_id"]
    range_of = ranges(edges if is_alike(times) else times)

    def sort_range(number: int) -> pa.Table:
        rows = np.flatnonzero(range_of == number)
        part = {name: values[rows] for name, values in columns.items()}
        # One key of time and edge settles nearly all rows, far sooner than a sort by each column.
        keys = np.unique(part["time"], return_inverse=True)[1] << 32 | part["edge_id"]
        order = keys.argsort()
        is_first = run_starts(keys[order])
        (ties,) = np.nonzero(~(is_first & np.roll(is_first, -1)))
        tied = order[ties]
        order[ties] = tied[np.lexsort([each[tied] for each in reversed(part.values())])]
        return _as_table({name: values[order] for name, values in part.items()})

    schema = _as_table({name: values[:0] for name, values in columns.items()}).schema
    return spilled_table(ahead(sort_range, int(range_of.max()) + 1), schema)


def _as_table(columns: dict[str, Array]) -> pa.Table:
    times = pa.array(columns["time"], pa.timestamp("us"), mask=columns["time"] == NO_TIME)
    return arrow_table(columns | {"weight": columns["weight"] + 0.0}).set_column(0, "time", times)
