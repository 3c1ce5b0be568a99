"""Trials against chance: calibrated, seeded, stoppable, and open to every analysis."""

from concurrent.futures import Future
from dataclasses import replace
from itertools import combinations

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

from densegraph.graphstore.analyses.jobs import execute, make_job
from densegraph.graphstore.batches import trials
from densegraph.graphstore.batches.executors.worker import compute
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.explain.chance import question_of
from densegraph.graphstore.ingest.pipeline import read_graph

from support.runs import EVERY_KIND_OF_RUN


class Inline:
    """An executor that spares these tests the start of processes."""

    worker_lost = ChildProcessError

    def capacity(self):
        return 1

    def submit(self, tables, jobs):
        (future := Future()).set_result(compute(tables, jobs))
        return future


def explained(store, run, count, seed=0, progress=None, solution=1):
    database = Database(store.path)
    return trials.explain(database, Inline(), run.run, [solution], count, seed, progress)[0]


def test_every_analysis_can_be_explained(office):
    for algorithm, params in EVERY_KIND_OF_RUN:
        run = office.run(algorithm, "office", **params)
        chance = explained(office, run, 2, solution=len(run.solutions))["chance"]
        if algorithm == "contrast":  # two layers can be dealt in too few ways
            assert chance is None
            continue
        by_labels = algorithm.startswith(("greedy", "exact", "formula", "densim", "bl-"))
        assert (chance["null"], chance["trials"]) == ("labels" if by_labels else "degrees", 2)
    assert len(office.runs()) == len(EVERY_KIND_OF_RUN)
    assert len(office.sql("FROM all_graphs")) == 1


@pytest.mark.parametrize(
    ("algorithm", "params"),
    [("densest", {}), ("groups", {}), ("greedy-and", {}), ("multilayer", {}), ("cores", {})],
)
def test_planted_structure_has_the_least_p_value(office, algorithm, params):
    chance = explained(office, office.run(algorithm, "office", **params), 19)["chance"]
    assert chance["p_value"] == 1 / 20
    assert chance["mean"] < chance["observed"]


def drawn_from_the_null(kind, random):
    """Given its degrees, a graph with independent edges is as likely as any other."""
    pairs = np.array(list(combinations(range(24), 2)))
    activity = np.exp(np.linspace(-0.8, 0.8, 24))[pairs].prod(axis=1) * 0.25
    layers = [pairs[random.random(len(pairs)) < activity / (1 + activity)] for _ in range(2)]
    ends = np.concatenate(layers) if kind == "layers" else layers[0]
    columns = {"source": ends[:, 0], "target": ends[:, 1]}
    if kind == "layers":
        columns["layer"] = np.repeat(["a", "b"], list(map(len, layers)))
    elif kind == "labels":
        columns["labels"] = [random.choice(list("abcd"), 2).tolist() for _ in ends]
    return pa.table(columns)


@pytest.mark.parametrize(
    ("kind", "algorithm", "params"),
    [("labels", "greedy-and", {}), ("edges", "densest", {}), ("layers", "bff", {"variant": "aa"})],
)
def test_p_values_are_uniform_on_graphs_drawn_from_the_null(kind, algorithm, params):
    random, job, p_values = np.random.default_rng(5), make_job(algorithm, params), []
    for seed in range(60):
        tables = read_graph([drawn_from_the_null(kind, random)], {})[0]
        solution = execute(job, tables).solutions[0].with_density()
        question = question_of({"algorithm": algorithm, "params": job.params}, solution)
        outcomes = (execute(replace(question.job, trial=(seed, n)), tables) for n in range(9))
        values = np.array(list(map(question.best_of, outcomes)))
        # Ties make the stated p-value cautious. Broken at random, they leave it uniform.
        ties = np.isclose(values, question.observed).sum()
        stated = question.answer(values.tolist(), seed)["p_value"]
        p_values.append(stated - random.random() * (1 + ties) / 10)
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_the_command_uses_workers_and_a_seed(office, cli):
    run = office.run("densest", "office")
    chance = cli.json("explain", run.run, "--trials", 19, "--seed", 4)["chance"]
    assert chance == explained(office, run, 19, seed=4)["chance"]
    assert chance["values"] != explained(office, run, 19, seed=5)["chance"]["values"]


def test_no_trials_leave_a_stored_test_alone(office):
    run = office.run("densest", "office")
    explained(office, run, 19)
    assert explained(office, run, 0)["chance"] is None
    assert office.sql("SELECT trials, p_value FROM explanations").to_pylist() == [
        {"trials": 19, "p_value": 0.05}
    ]


def test_ctrl_c_keeps_the_trials_so_far(office):
    def stop_at_five(done, most):
        if done >= 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        explained(office, office.run("densest", "office"), 500, progress=stop_at_five)
    assert 5 <= office.sql("SELECT trials FROM explanations")[0][0].as_py() < 500


def test_where_too_few_trials_fit_it_says_what_they_would_cost(office, monkeypatch):
    monkeypatch.setattr(trials, "TRIAL_SECONDS", 0)
    explanation = explained(office, office.run("densest", "office"), None)
    assert explanation["chance"] is None
    assert "--trials 19 would take" in explanation["note"]


def test_a_stored_query_is_not_run_again(office):
    query = """SELECT a.source AS source1, a.target AS target1, b.source AS source2,
        b.target AS target2, 1 AS similarity FROM edges a JOIN edges b USING (source)"""
    explanation = explained(office, office.run("densim", "office", mu=1, pairs_query=query), 1)
    assert (explanation["chance"], "--pairs" in explanation["note"]) == (None, True)
