"""Which table of a database is read, and what names its nodes."""

import sqlite3
from contextlib import closing

import pytest
from ingest.samples import FILES, WEIGHTS, database

from densegraph.graphstore.ingest import limits
from densegraph.graphstore.model.errors import DensegraphError

BOARDS = database("""
    CREATE TABLE people(id INTEGER PRIMARY KEY, name); CREATE TABLE boards(code PRIMARY KEY, name);
    CREATE TABLE "the ""seats"" "(who REFERENCES People, board REFERENCES boards(code), since);
    INSERT INTO people VALUES (1, 'Ann'), (2, 'Bo'); INSERT INTO boards VALUES (1, 'Bank');
    INSERT INTO "the ""seats"" " VALUES (1, 1, 'May'), (2, 1, 5);
""")


def test_ends_that_refer_to_two_tables_stay_apart(read):
    result = read(BOARDS)
    assert result.edges == {("Ann", "Bank"), ("Bank", "Bo")}
    assert result.attributes["Bank", "id"] == "boards:1"


def test_two_keys_to_one_table_are_the_ends(read):
    result = read(
        database("""
        CREATE TABLE p(id INTEGER PRIMARY KEY, name); CREATE TABLE kinds(id INTEGER PRIMARY KEY);
        CREATE TABLE loans(how REFERENCES kinds, lender REFERENCES p, debtor REFERENCES p);
        INSERT INTO p VALUES (1, 'Ann'), (2, 'Bo'); INSERT INTO loans VALUES (1, 1, 2);
    """)
    )
    assert result.edges == {("Ann", "Bo")}


def test_members_take_their_names(read):
    assert read(BOARDS, group="board", member="who").edges == {("Ann", "Bo")}


def test_tables_that_fit_alike_need_a_choice(read, refusal):
    saved = database("""
        CREATE TABLE calls(source, target); CREATE TABLE texts(source, target);
        INSERT INTO texts VALUES (1, 'a'), (2.0, x'ff');
    """)
    assert "among calls (source, target); texts (source, target)" in refusal(saved)
    assert read(saved, sheet="texts").edges == {("1", "a"), ("2", "ff")}


def test_a_query_sees_each_table(read):
    query = """FROM people p JOIN "the ""seats"" " s ON p.id = s.who"""
    result = read(BOARDS, query=query, source="name", target="since")
    assert result.edges == {("Ann", "May"), ("5", "Bo")}


def test_a_table_called_nodes_needs_no_foreign_key(read):
    result = read(
        database("""
        CREATE TABLE nodes(id, name, age); INSERT INTO nodes VALUES (1, 'a', 30), (2, 'z', 40);
        CREATE TABLE ties(node1, node2, PRIMARY KEY (node1, node2)) WITHOUT ROWID;
        CREATE INDEX backwards ON ties(node2); INSERT INTO ties VALUES ('a', 'z'), ('b', 'a');
    """)
    )
    assert (result.edges, result.attributes["z", "age"]) == ({("a", "z"), ("a", "b")}, "40")


def test_no_code_in_the_file_is_run(read, refusal):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i, i FROM n"
    file = database(f"""
        CREATE VIEW edges(source, target) AS {endless};
        CREATE TABLE t(source, target, weight AS (7)); INSERT INTO t VALUES ('a', 'b');
    """)
    result = read(file)
    assert result.weights == {("a", "b"): 1}
    assert "passed over the views edges" in result.notes
    assert "'edges' is a view" in refusal(file, sheet="edges")


def test_changes_in_the_log_are_not_lost_in_silence(write, read_sources):
    path = write("g.db", FILES["g.db"])
    with closing(sqlite3.connect(path)) as db:
        db.executescript("PRAGMA journal_mode = WAL; UPDATE t SET layer = 'z'")
        with pytest.raises(DensegraphError, match=r"still in .*g\.db-wal"):
            read_sources(path)
    assert read_sources(path).layers == {"z": set(WEIGHTS)}


def test_the_limit_on_cells(refusal, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 10)
    assert "limit" in refusal(FILES["g.db"])
