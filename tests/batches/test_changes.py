"""Groups keep their identity between runs, and only real events are news."""

from itertools import combinations, count

import pyarrow as pa
import pytest

from densegraph.graphstore.model.digest import digest


def team(name, size=6):
    return [f"{name}{number}" for number in range(size)]


A, B, C, D = map(team, "abcd")
OTHERS = [team(name) for name in "uvwxyz"]


def rows_of(teams):
    pairs = [pair for members in [*teams, *OTHERS] for pair in combinations(members, 2)]
    return pa.table(dict(zip(("source", "target"), zip(*pairs, strict=True), strict=True)))


@pytest.fixture
def night(store):
    """Replace the graph with these teams, run `groups`, and return the news since the last run."""
    nights = count()

    def night(*teams):
        store.ingest("g", rows_of(teams), replace=True)
        run = store.run("groups", "g")
        changes = store.changes(run)["changes"] if next(nights) else []
        return [each for each in changes if each["is_news"]]

    return night


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ([A], [A, B], [("new", B, [])]),
        ([A, B], [A], [("ended", [], B)]),
        ([A], [[*A, "new"]], [("changed", ["new"], [])]),
        ([A, B, C], [A + B + C], [("merged", [], [])]),
        ([A + B], [A, B], [("split", [], B), ("split", [], A)]),
        ([A], [A, ["far", "away"]], []),
    ],
    ids=["birth", "death", "growth", "merge", "split", "elsewhere"],
)
def test_each_event_is_reported_as_such(night, before, after, expected):
    night(*before)
    news = [(each["change"], each["nodes_added"], each["nodes_removed"]) for each in night(*after)]
    assert sorted(news) == sorted(expected)


def test_a_group_that_comes_back_keeps_its_track_when_runs_are_pruned(store, night):
    night(A)
    (born,), (ended,) = night(A, B), night(A)
    (back,) = night(A, B)
    assert born["track"] == ended["track"] == back["track"]
    assert digest(store.changes(4))[1].startswith("Back: 6 members")
    store.prune(older_than=0, keep=1)
    (grown,) = night(A, [*B, "new"])
    assert grown["track"] == born["track"]


def test_windows_are_tracked_drawn_and_reused(store, no_workers, tmp_path):
    years = {"2020": [A], "2021": [A, B], "2022": [A + B, C]}
    tables = [(rows_of(teams), year) for year, teams in years.items()]
    dated = [t.append_column("date", [[f"{year}-06-01"] * len(t)]) for t, year in tables]
    store.ingest("g", pa.concat_tables(dated), time="date")
    tracked = store.track("groups", "g", "1year")
    assert tracked["runs"] == [1, 2, 3]
    news = [each for each in tracked["changes"] if each["is_news"]]
    assert sorted(each["change"] for each in news) == ["merged", "new", "new"]
    assert store.track("groups", "g", "1year")["changes"] == tracked["changes"]
    assert store.runs().num_rows == 3
    assert store.plot(3, tmp_path / "tracks.svg", kind="timeline").stat().st_size


def test_a_batch_on_a_growing_file_gives_a_digest(store, no_workers, write):
    file = write("""
        [[ingest]]
        graph = "g"
        files = "g.csv"
        [[run]]
        algorithm = "groups"
        graph = "g"
    """)
    for teams in ([A], [A, D]):
        pairs = rows_of(teams).to_pylist()
        write("from,to\n" + "".join("{source},{target}\n".format(**p) for p in pairs), "g.csv")
        batch = store.batch(file)
    assert "d0" in str(batch["digests"])
    news = store.sql("SELECT change, nodes_added FROM solution_changes WHERE is_news")
    assert news.to_pylist() == [{"change": "new", "nodes_added": D}]
