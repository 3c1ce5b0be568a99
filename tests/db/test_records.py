"""Records and weights by layer last through all that a store does."""

import duckdb
import pyarrow as pa
import pytest

from densegraph.graphstore import Store

PAPERS = {
    "by": [["a", "b", "c"], ["b", "a"], ["c", "d"]],
    "title": ["Dense graphs", "Graphs again", "Cuts"],
    "layer": ["x", "y", "y"],
}
VIEWS = ("edges", "edge_layers", "edge_labels", "records", "edge_records", "record_labels")


def ingest(store, rows=slice(None), **options):
    table = pa.table({name: cells[rows] for name, cells in PAPERS.items()})
    return store.ingest("g", table, members="by", text="title", **options)


def rows(store):
    columns = "COLUMNS(lambda name: name <> 'line')"
    return [store.sql(f"SELECT {columns} FROM {view} ORDER BY ALL").to_pylist() for view in VIEWS]


def test_the_views_say_which_records_gave_each_edge(store):
    ingest(store)
    found = store.sql(
        "SELECT source || target, records, list(text ORDER BY line) FROM edges "
        "JOIN edge_records USING (graph, source, target) JOIN records USING (graph, record) "
        "GROUP BY ALL ORDER BY ALL"
    )
    assert [tuple(row.values()) for row in found.to_pylist()] == [
        ("ab", 2, ["Dense graphs", "Graphs again"]),
        ("ac", 1, ["Dense graphs"]),
        ("bc", 1, ["Dense graphs"]),
        ("cd", 1, ["Cuts"]),
    ]


def test_appends_backups_and_restores_carry_them_and_the_order_of_rows_is_no_change(
    store, tmp_path
):
    whole = Store(tmp_path / "whole.duckdb")
    ingest(whole)
    ingest(store, slice(1, None))
    ingest(store, slice(1), append=True)
    assert not ingest(store, slice(None, None, -1), replace=True)["changed"]
    restored = Store(tmp_path / "restored.duckdb")
    restored.restore(store.export(tmp_path / "all"))
    for each in (store, restored, Store(store.backup(tmp_path / "backup.duckdb"))):
        assert (rows(each), each.check()["problems"]) == (rows(whole), [])


def test_pruning_and_dropping_leave_none_behind(store):
    def stored():
        tables = ("records", "record_nodes", "record_tags")
        return [len(store.sql(f"SELECT DISTINCT graph_id FROM _store.{name}")) for name in tables]

    ingest(store, slice(1))
    ingest(store, replace=True)
    assert stored() == [2, 2, 2]
    store.prune()
    assert stored() == [1, 1, 1]
    store.drop("g")
    assert stored() == [0, 0, 0]


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE _store.members SET weight = 7 WHERE weight IS NOT NULL",
        "UPDATE _store.edges SET records = 1",
        "UPDATE _store.records SET text = 'other'",
        "DELETE FROM _store.record_nodes WHERE node_id = 3",
        "INSERT INTO _store.record_tags VALUES (9, 0, 0, 0)",
    ],
)
def test_check_finds_damage_to_them(store, damage):
    ingest(store)
    with duckdb.connect(str(store.path)) as client:
        client.execute(damage)
    assert len(store.check()["problems"]) == 1
