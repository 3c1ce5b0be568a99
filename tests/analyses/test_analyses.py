"""Analyses as a user reaches them: parameters in, stored figures out."""

from itertools import combinations

import numpy as np
import pyarrow as pa
import pytest
from typer.testing import CliRunner

from densegraph.cli.app import app
from densegraph.graphstore import DensegraphError
from densegraph.graphstore.analyses.catalog import ANALYSES, answer_sentence
from densegraph.graphstore.analyses.solvers import label_searches
from densegraph.graphstore.db.database import Database

from support.runs import DUAL, EVERY_KIND_OF_RUN


def test_the_checker_confirms_every_analysis(office):
    # The office has no direction, so test_findings.py has the blocks checked.
    assert {algorithm for algorithm, _ in EVERY_KIND_OF_RUN} == set(ANALYSES) - {"blocks"}
    runs = [office.run(algorithm, "office", **params) for algorithm, params in EVERY_KIND_OF_RUN]
    assert all(run.solutions for run in runs)
    report = office.check()
    assert report["problems"] == []
    assert (report["solutions"], report["unverified"]) == (sum(len(r.solutions) for r in runs), 0)


@pytest.mark.parametrize(
    ("run", "damage", "complaint"),
    [
        (0, "UPDATE _store.solutions SET labels = ['logo']", "labels induce"),
        (0, "DELETE FROM _store.solution_edges WHERE edge_id % 5 = 0", "count of edges"),
        (0, "UPDATE _store.solution_edges SET edge_id = edge_id + 9999", "belong to its graph"),
        (0, "DELETE FROM _store.solutions WHERE solution = 3", "should have 3 solutions"),
        (0, "UPDATE _store.edges SET weight = 2 WHERE edge_id = 7", "not as it was stored"),
        (0, "DELETE FROM _store.runs", "which is not stored"),
        (7, "UPDATE _store.solutions SET similarity = similarity * 1.001", "its similarity"),
        (7, "UPDATE _store.solutions SET lambda_to = 1e9 WHERE solution = 1", "range of λ"),
        (13, "UPDATE _store.solutions SET k = k + 1", "edge-connected"),
        (13, "UPDATE _store.solutions SET min_degree = min_degree + 1", "minimum degree"),
        (-5, "UPDATE _store.solutions SET value = value * 1.001", "its value"),
        (-5, "UPDATE _store.solutions SET chance_share = 1 / solution", "its rank"),
        (-5, "UPDATE _store.solution_nodes SET solution = 1", "that it is connected"),
        (-3, "UPDATE _store.runs SET params = replace(params, '6', '5')", "limit on nodes"),
        (-2, "UPDATE _store.node_levels SET density = density + 1", "each level's density"),
        (-1, "UPDATE _store.solutions SET value = 1, upper_bound = 1", "its value"),
    ],
)
def test_the_checker_finds_damage(office, run, damage, complaint):
    algorithm, params = EVERY_KIND_OF_RUN[run]
    office.run(algorithm, "office", **params)
    with Database(office.path).write() as connection:
        connection.execute(damage)
    result = CliRunner().invoke(app, ["check", f"--store={office.path}"])
    assert result.exit_code == 1
    assert complaint in result.stdout


@pytest.mark.parametrize(
    ("algorithm", "params", "message"),
    [
        ("densin", {}, "Did you mean 'densim'"),
        ("dual-dwc", DUAL | {"k": 0}, "-k must be at least 1"),
        ("dual-dwc", DUAL | {"k": 1.5}, "whole number"),
        ("dual-dwc", DUAL | {"k": "5..2"}, "rising range"),
        ("dual-dwc", DUAL | {"k": "1.." + "9" * 5000}, "whole number"),
        ("dual-dwc", DUAL, "needs -k"),
        ("dual-dwc", DUAL | {"k": 1, "dense": "Mails"}, "Did you mean 'mail'"),
        ("greedy-or", {"alpha": "nan"}, "must be a number"),
        ("greedy-or", {"alpha": 1, "alpha_search": True}, "only one of"),
        ("greedy-or", {"topp": 2}, "Did you mean 'top'"),
        ("groups", {"around": "web1"}, "Did you mean 'web-1'"),
        ("groups", {"label": "lauch"}, "Did you mean 'launch'"),
        ("groups", {"min_nodes": 9, "max_nodes": 4}, "at least --min-nodes"),
        ("densim", {"memory_budget": 1e-7}, "--min-similarity"),
        ("densim", {"similarity": "given"}, "--pairs"),
        ("densim", {"pairs": "missing.csv"}, "missing.csv"),
        ("densim", {"pairs_table": "edge_similarities"}, "no rows"),
        ("densim", {"pairs": 3}, "file or a table"),
        ("densim", {"pairs_query": "SELECT 1 AS x"}, "need the columns"),
    ],
)
def test_bad_parameters_leave_the_store_as_it_was(office, algorithm, params, message):
    before = office.path.read_bytes()
    with pytest.raises(DensegraphError, match=message):
        office.run(algorithm, "office", **params)
    assert office.path.read_bytes() == before


@pytest.mark.parametrize(
    ("algorithm", "params"),
    [
        ("dual-dwc", DUAL | {"k": 2**31 - 1}),
        ("k-cco", DUAL | {"k": 99}),
        ("cores", {"k": 99}),
        ("k-edge-connected", {"k": 99}),
        ("greedy-and", {"alpha": 1e300}),
        ("greedy-or", {"min_support": 1, "alpha_search": True}),
        ("exact-and", {"alpha": 99}),
        ("exact-or", {"alpha": 99}),
        ("formula", {"alpha": 99}),
    ],
)
def test_finding_nothing_is_a_finished_run_that_says_why(office, algorithm, params):
    run = office.run(algorithm, "office", **params)
    assert (run.status, run.solutions, run["partial"]) == ("done", [], False)
    assert run["note"].endswith(".")


def test_a_fault_in_an_engine_is_stored(office, monkeypatch):
    from densegraph.graphstore.analyses.solvers import building_blocks

    monkeypatch.setattr(building_blocks, "core_numbers", lambda graph: np.empty(2**55))
    with pytest.raises(DensegraphError, match="Run 1 failed"):
        office.run("cores", "office")
    assert (office.show(1).status, office.show(1)["error"]) == (
        "failed",
        "The run ran out of memory.",
    )


def test_sql_shows_how_a_greedy_answer_was_built(office):
    (solution,) = office.run("greedy-and", "office").solutions
    steps = office.sql("SELECT * FROM solution_steps WHERE kept ORDER BY step").to_pylist()
    assert [step["label"] for step in steps] == solution["labels"]
    assert sorted(solution["labels"]) == ["deadline", "launch"]
    assert steps[0]["value"] < steps[1]["value"] == solution["density"]


def test_a_dual_solution_stays_queryable_in_every_layer(office):
    (solution,) = office.run("dual-dwc", "office", k=2, **DUAL).solutions
    counts = office.sql(
        "SELECT layer, count(*) AS edges FROM solution_layer_edges GROUP BY 1 ORDER BY 1"
    )
    assert counts.to_pylist() == [
        {key: row[key] for key in ("layer", "edges")} for row in solution["layers"]
    ]
    assert solution["edges"] == solution["layers"][1]["edges"]


JACCARD = """
    WITH sets AS (SELECT source, target, list(label) AS labels FROM edge_labels GROUP BY ALL)
    SELECT a.source AS source1, a.target AS target1, b.target AS source2, b.source AS target2,
        len(list_intersect(a.labels, b.labels))
            / len(list_distinct(a.labels || b.labels)) AS similarity
    FROM sets a, sets b
"""


def frontier(run):
    return [(each["nodes"], each["edges"], round(each["similarity"], 8)) for each in run.solutions]


def test_own_pairs_from_a_query_a_table_or_a_file_give_the_same_frontier(office, cli, tmp_path):
    expected = frontier(office.run("densim", "office"))
    cli("sql", JACCARD, "-o", "pairs.csv")
    with Database(office.path).write() as connection:
        connection.execute(f'CREATE TABLE "my pairs" AS {JACCARD}')
    for source in (
        {"pairs_query": JACCARD},
        {"pairs_table": "my pairs"},
        {"pairs": tmp_path / "pairs.csv"},
        {"pairs": office.sql(JACCARD)},
    ):
        assert frontier(office.run("densim", "office", **source)) == expected


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("a", "b", "a", "c", "1")], "no edge between 'a' and 'c'"),
        ([("a", "b", "b", "c", "-1")], "'-1' is not a number from 0 to"),
        ([("a", "b", "b", "c", "1"), ("c", "b", "b", "a", "2")], "two different similarities"),
    ],
)
def test_wrong_pairs_are_named(store, rows, message):
    store.ingest("g", pa.table({"source": ["a", "b"], "target": ["b", "c"]}))
    names = ["source1", "target1", "source2", "target2", "similarity"]
    with pytest.raises(DensegraphError, match=message):
        store.run(
            "densim", "g", pairs=pa.table(list(map(list, zip(*rows, strict=True))), names=names)
        )


def test_correlation_is_that_of_the_edges_time_series(store):
    active = np.random.default_rng(3).random((10, 6)) < 0.5
    active[:, 0], active[0], active[1] = np.arange(10) % 2, True, np.arange(6) == 0
    ends = list(combinations("abcde", 2))
    store.ingest(
        "g",
        pa.Table.from_pylist(
            [
                {"source": ends[edge][0], "target": ends[edge][1], "layer": f"day {day}"}
                for edge, day in zip(*active.nonzero(), strict=True)
            ]
        ),
    )
    run = store.run("densim", "g", similarity="correlation", lambda_=1)
    chosen = [ends.index((row["source"], row["target"])) for row in run.edges().to_pylist()]
    with np.errstate(invalid="ignore"):
        pearson = np.nan_to_num(np.corrcoef(active[chosen])).clip(min=0)
    assert run.solutions[0]["similarity"] == pytest.approx(np.triu(pearson, 1).sum() / len(chosen))


def test_own_pairs_may_come_in_any_column_types(store):
    store.ingest("g", pa.table({"source": ["1", "2"], "target": ["2", "3"]}))
    ends = [pa.array(["1"]).dictionary_encode(), pa.array(["2"], pa.string_view()), [2], [3]]
    names = ["Source 1", "target_1", "source2", "target2", "similarity", "notes"]
    run = store.run("densim", "g", pairs=pa.table([*ends, [0.5], [["a list"]]], names=names))
    assert run.solutions[0]["similarity"] == 0.25


def test_numbers_from_numpy_and_arrow_will_do(office):
    office.run("cores", "office", k=np.int64(2))
    assert office.show(office.runs()["run"][0]).nodes(np.int64(1)).num_rows
    assert office.info("office", version=np.int32(1))["version"] == 1


def test_a_large_top_leaves_the_first_searches_their_time(office):
    assert not office.run("exact-or", "office", top=10**6, time_limit=500)["partial"]


def test_no_search_starts_long_after_the_time_limit(office, monkeypatch):
    monkeypatch.setattr(label_searches, "_GRACE_SECONDS", 0)
    run = office.run("exact-and", "office", top=5, time_limit=0)
    assert (len(run.solutions), run["partial"]) == (1, True)


def test_bff_leaves_out_edges_that_lie_in_no_layer(store):
    ends = {"source": list("abac"), "target": list("bccd")}
    store.ingest("g", pa.table(ends | {"label": ["x", None, None, "y"]}))
    assert store.run("bff", "g", variant="ma").solutions[0]["edges"] == 2
    assert store.check()["ok"]


@pytest.mark.parametrize(
    ("algorithm", "params", "words"),
    [
        ("densest", {"weighted": True}, "its weight per node is"),
        ("exact-and", {"alpha": 1}, "its edges − α·nodes is"),
        ("densim", {"mu": 1}, "its S + μ·D is"),
        ("dual-dwc", DUAL | {"k": 1, "objective": "average"}, "and dense in mail has"),
    ],
)
def test_the_answer_names_what_was_maximised(office, algorithm, params, words):
    assert words in answer_sentence(office.run(algorithm, "office", **params).to_dict())


def test_an_unproved_answer_claims_no_range_of_lambda(office):
    (found,) = office.run("densim", "office", lambda_=50, time_limit=1e-9).solutions
    assert (found["optimal"], found.get("lambda_from")) == (False, None)


def test_shared_labels_include_those_too_rare_to_search(store):
    labels = [["a", "b", "rare"]] * 3 + [["a"]] * 3 + [["b"]] * 3
    ends = {"source": list("abcdfhjln"), "target": list("bcaegikmo")}
    store.ingest("g", pa.table(ends | {"labels": labels}))
    (found,) = store.run("exact-and", "g", min_support=0.4).solutions
    assert found["shared_labels"] == ["a", "b", "rare"]


def test_runs_and_solutions_go_by_numpys_numbers_too(office, tmp_path):
    run, one = office.run("densest", "office"), np.int64(1)
    assert len(run.to_networkx(one)) == run.solutions[0]["nodes"]
    assert office.export(tmp_path / "run.csv", run=one, solution=one).exists()


def test_a_layer_has_its_own_weights(store):
    rows = ["a,b,x,1", "a,b,y,100", "c,d,x,3", "d,e,x,3", "c,e,x,3"]
    (file := store.path.with_name("g.csv")).write_text(
        "\n".join(["source,target,layer,weight", *rows])
    )
    store.ingest("g", file)
    for analysis in ("densest", "levels"):
        run = store.run(analysis, "g", layer="x", weighted=True)
        assert (run.nodes()["node"].to_pylist(), run.solutions[0]["value"]) == (list("cde"), 3)
    store.run("cores", "g", layer="x", k=1)
    assert store.sql("SELECT weight FROM solution_edges WHERE source = 'a'")[0].to_pylist() == [1]
    assert store.run("densest", "g", layer=["x", "y"], weighted=True).solutions[0]["value"] == 50.5
    assert store.check()["problems"] == []


def test_a_group_lists_what_its_edges_mostly_carry(office):
    found = {tuple(each["main_labels"]): each for each in office.run("groups", "office").solutions}
    assert found["deadline", "launch"]["nodes"] == 15
    assert found["bugs",]["main_layers"] == ["lunch", "mail"]


def test_layers_that_agree_show_groups_where_all_pairs_meet(store):
    rows = [
        {"source": u, "target": v, "layer": layer}
        for u, v in combinations(range(18), 2)
        for layer in ("abcdef" if u // 6 == v // 6 else "a")
    ]
    store.ingest("g", pa.Table.from_pylist(rows))
    assert [each["nodes"] for each in store.run("groups", "g").solutions] == [6, 6, 6]
    assert 6 not in [each["nodes"] for each in store.run("groups", "g", layer="a").solutions]
    assert store.check()["problems"] == []


@pytest.mark.parametrize("merge", ["sum", "mean", "max", "min"])
def test_the_search_the_store_and_the_checker_weigh_alike(store, merge):
    random = np.random.default_rng(1)
    rows = {end: random.integers(8, size=150) for end in ("source", "target")}
    rows |= {tag: random.choice(list("xyz"), (150, 2)).tolist() for tag in ("layers", "labels")}
    store.ingest("g", pa.table(rows | {"weight": random.random(150)}), merge=merge)
    for narrowing in ({"layer": ["x", "y"]}, {"label": "z"}, {"layer": "y", "label": ["x", "z"]}):
        run = store.run("densest", "g", weighted=True, **narrowing)
        assert sum(run.edges()["weight"].to_pylist()) == pytest.approx(run.solutions[0]["weight"])
    assert store.check()["problems"] == []


@pytest.mark.parametrize("elsewhere", [1, -1])
def test_a_row_with_two_of_the_labels_counts_once_whatever_other_edges_weigh(store, elsewhere):
    rows = {"source": list("pqpx"), "target": list("qrry"), "weight": [4, 4, 4, elsewhere]}
    store.ingest("g", pa.table(rows | {"labels": [["red", "blue"]] * 3 + [["green"]]}))
    run = store.run("densest", "g", weighted=True, label=["red", "blue"])
    assert (run.solutions[0]["value"], run.edges()["weight"].to_pylist()) == (4, [4, 4, 4])


def test_a_pattern_stands_for_the_layers_that_it_matches(store):
    rows = {"source": list("abcde"), "target": list("bcaef")}
    store.ingest("g", pa.table(rows | {"layer": ["ill/1", "ill/2", "ill/2", "well/1", "*"]}))
    run = store.run("densest", "g", layer="ill/*")
    assert (run.params, run.node_set()) == ({"layer": ["ill/*"]}, set("abc"))
    assert store.run("densest", "g", layer="*").node_set() == set("ef")  # a name is no pattern
    with pytest.raises(DensegraphError, match="no layer that matches 'sick/"):
        store.run("densest", "g", layer="sick/*")
