"""Solvers for DenSim and its baselines."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from ....algorithms.densim.baselines import Best, bl_den, bl_sim
from ....algorithms.densim.frontier import Explorer, TradeOff
from ....algorithms.densim.problem import Problem
from ....algorithms.densim.similarity import Similarity
from ....algorithms.graph import degrees
from ...model.outcome import Outcome, Solution
from ...model.parameters import as_list
from .similarities import Budget, edge_similarity, node_similarity
from .task import Task

_BEST_SEEN = "Time ran out: this is the best subgraph seen, and may not be the optimum."


def _unless_too_late(solve: Callable[[Task], Outcome]) -> Callable[[Task], Outcome]:
    @wraps(solve)
    def in_time(task: Task) -> Outcome:
        try:
            return solve(task)
        except TimeoutError:
            return Outcome(partial=True, note="Time ran out before the similarities were computed.")

    return in_time


@_unless_too_late
def solve_densim(task: Task) -> Outcome:
    settings, budget = task.settings, Budget(task.settings["memory_budget"])
    similarity = edge_similarity(task, budget)
    explorer = Explorer(task.graph, similarity, task.control, budget.threads(similarity.pair_count))
    if (lambda_ := settings["lambda"]) is not None:
        (found,) = explorer.for_lambda(lambda_).solutions
        return _one_best(explorer, found, lambda s, d: s - lambda_ / d)
    if (mu := settings["mu"]) is not None:
        (found,) = explorer.for_mu(mu).solutions
        return _one_best(explorer, found, lambda s, d: s + mu * d)
    if tolerance := settings["tolerance"]:
        return _short_frontier(explorer, tolerance, settings["max_solutions"])
    return _frontier(explorer, settings["max_solutions"], bool(settings.get("unproved")))


def _short_frontier(explorer: Explorer, tolerance: float, most: int | None) -> Outcome:
    frontier = explorer.short_frontier(tolerance, most)
    solutions = [_solution(found, {}) for found in frontier.solutions]
    note = f"At every λ, one of these is proved to be within {frontier.gap:.2%} of the optimum."
    if frontier.partial:
        note += f" The search stopped before it reached {tolerance:.2%}."
    return Outcome(solutions, note, frontier.partial, measures={"gap": frontier.gap})


def _frontier(explorer: Explorer, most: int | None, unproved: bool) -> Outcome:
    frontier = explorer.frontier(most, unproved)
    solutions = [
        _solution(found, {"optimal": found.proved} if unproved else {})
        for found in frontier.solutions
    ]
    outcome = Outcome(solutions, partial=frontier.partial)
    if guessed := sum(not found.proved for found in frontier.solutions):
        outcome.note = (
            f"The frontier is partial, and {guessed:,} of its {len(solutions):,} solutions are "
            "only the best that local search found: those with optimal false."
        )
    elif not solutions:
        outcome.note = "Time ran out before any solution was proved. Try --unproved."
    elif frontier.partial:
        outcome.note = "The frontier is partial: each solution is exact, but there may be others."
    return outcome


def _one_best(explorer: Explorer, found: TradeOff, aim: Callable[[float, float], float]) -> Outcome:
    measures = {"value": aim(found.similarity, float(found.density)), "optimal": found.proved}
    if found.proved:
        return Outcome([_solution(found, measures)])
    measures["upper_bound"] = max(measures["value"], aim(*explorer.upper_bounds()))
    return Outcome([_solution(found, measures)], _BEST_SEEN, partial=True)


def _solution(found: TradeOff, measures: dict[str, Any]) -> Solution:
    proof = {"lambda_from": found.lambda_from, "lambda_to": found.lambda_to} if found.proved else {}
    return Solution(found.nodes, found.edges, {"similarity": found.similarity} | proof | measures)


@_unless_too_late
def solve_bl_den(task: Task) -> Outcome:
    budget = Budget(task.settings["memory_budget"])
    nodes, edges = node_similarity(task, budget), edge_similarity(task, budget)
    return _for_each_gamma(
        task, edges, lambda gamma: bl_den(task.graph, nodes, gamma, task.control)
    )


@_unless_too_late
def solve_bl_sim(task: Task) -> Outcome:
    budget = Budget(task.settings["memory_budget"])
    if any(as_list(task.settings["gamma"])):
        degree = degrees(task.graph)
        budget.require(int(degree @ (degree - 1)) // 2, "pairs of edges that meet", "use --gamma 0")
    edges = edge_similarity(task, budget)
    return _for_each_gamma(
        task, edges, lambda gamma: bl_sim(task.graph, edges, gamma, task.control)
    )


def _for_each_gamma(task: Task, similarity: Similarity, solve: Callable[[float], Best]) -> Outcome:
    gammas, outcome = [float(gamma) for gamma in as_list(task.settings["gamma"])], Outcome()
    for index, gamma in enumerate(gammas):
        task.control.report(f"γ = {gamma:g}", index / len(gammas))
        if index and task.control.expired:
            outcome.partial, outcome.note = True, f"Time ran out before γ = {gamma:g}."
            break
        found, value, bound = solve(gamma)
        if found:
            mean = Problem(similarity).choice(found.edges).similarity
            measures = {"gamma": gamma, "similarity": mean}
            if bound > value:
                measures |= {"value": value, "optimal": False, "upper_bound": bound}
            outcome.solutions.append(Solution(found.nodes, found.edges, measures))
        else:
            outcome.note = f"At γ = {gamma:g} the best nodes have no edge between them."
        if bound > value:
            outcome.partial = True
            outcome.note = f"Time ran out at γ = {gamma:g}, so its answer may not be the optimum."
            break
    return outcome
