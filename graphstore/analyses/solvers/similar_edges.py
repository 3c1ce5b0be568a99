"""Solvers for DenSim and its baselines."""

from collections.abc import Callable

from ....algorithms.densim.baselines import bl_den, bl_sim, line_graph
from ....algorithms.densim.frontier import Explorer
from ....algorithms.densim.problem import Problem
from ....algorithms.densim.similarity import Similarity
from ....algorithms.graph import Subgraph, degrees
from ...model.outcome import Outcome, Solution
from ...model.parameters import as_list
from .similarities import Budget, edge_similarity, node_similarity
from .task import Task


def solve_densim(task: Task) -> Outcome:
    settings, budget = task.settings, Budget(task.settings["memory_budget"])
    similarity = edge_similarity(task, budget)
    explorer = Explorer(
        task.graph, similarity, task.control, budget.threads(len(similarity.values))
    )
    if settings["lambda"] is not None:
        frontier = explorer.for_lambda(settings["lambda"])
    elif settings["mu"] is not None:
        frontier = explorer.for_mu(settings["mu"])
    else:
        frontier = explorer.frontier(settings["max_solutions"])
    outcome = Outcome(partial=frontier.partial)
    for found in frontier.solutions:
        figures = {
            name: getattr(found, name) for name in ("similarity", "lambda_from", "lambda_to")
        }
        if settings["lambda"] is not None:
            value = found.similarity - settings["lambda"] / float(found.density)
            figures |= {"value": value, "optimal": not frontier.partial}
        elif settings["mu"] is not None:
            value = found.similarity + settings["mu"] * float(found.density)
            figures |= {"value": value, "optimal": not frontier.partial}
        if not figures.get("optimal", True):  # so it is not known to be best for any λ
            del figures["lambda_from"], figures["lambda_to"]
        outcome.solutions.append(Solution(found.nodes, found.edges, figures))
    if frontier.partial and settings["lambda"] is None and settings["mu"] is None:
        outcome.note = "The frontier is partial: each solution is exact, but there may be others."
    elif frontier.partial:
        outcome.note = "Time ran out: this is the best subgraph seen, and may not be the optimum."
    return outcome


def solve_bl_den(task: Task) -> Outcome:
    budget = Budget(task.settings["memory_budget"])
    nodes, edges = node_similarity(task, budget), edge_similarity(task, budget)
    return _for_each_gamma(task, edges, lambda gamma: bl_den(task.graph, nodes, gamma))


def solve_bl_sim(task: Task) -> Outcome:
    budget, meeting = Budget(task.settings["memory_budget"]), None
    if any(as_list(task.settings["gamma"])):
        degree = degrees(task.graph)
        budget.require(int(degree @ (degree - 1)) // 2, "pairs of edges that meet", "use --gamma 0")
        meeting = line_graph(task.graph)
    edges = edge_similarity(task, budget)
    return _for_each_gamma(task, edges, lambda gamma: bl_sim(task.graph, edges, gamma, meeting))


def _for_each_gamma(
    task: Task, similarity: Similarity, solve: Callable[[float], Subgraph | None]
) -> Outcome:
    gammas, outcome = as_list(task.settings["gamma"]), Outcome()
    for index, gamma in enumerate(gammas):
        task.control.report(f"γ = {gamma:g}", index / len(gammas))
        if task.control.stopped:
            break
        if found := solve(float(gamma)):
            mean = Problem(similarity).choice(found.edges).similarity
            figures = {"gamma": float(gamma), "similarity": mean}
            outcome.solutions.append(Solution(found.nodes, found.edges, figures))
        else:
            outcome.note = f"At γ = {gamma:g} the best nodes have no edge between them."
    return outcome
