"""The types of a stored run and its solutions. They are plain dictionaries, as `--json` prints."""

from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, NotRequired, Required, TypedDict

if TYPE_CHECKING:  # which would load NumPy for every command
    from .outcome import Status


class SolutionRow(TypedDict, total=False):
    """A row of the view `solutions`, without the measures that its analysis does not have."""

    solution: Required[int]
    nodes: Required[int]
    edges: Required[int]
    density: Required[float]
    value: float
    weight: float
    optimal: bool
    upper_bound: float
    name: str
    first_nodes: list[str]
    # Label searches
    labels: list[str]
    shared_labels: list[str]
    formula: str
    alpha: float
    alpha_from: float
    alpha_to: float
    # DenSim and its baselines
    similarity: float
    lambda_from: float
    lambda_to: float
    gamma: float
    # Cores and dual networks
    k: int
    min_degree: int
    layers: list[dict[str, Any]]  # its rows of the view `solution_layers`
    # Groups
    chance_share: float
    main_labels: list[str]
    main_layers: list[str]
    within: int
    # Directed answers, and contrasts
    sources: int
    targets: int
    arcs: int
    denser_in: Literal["layer", "against"]


class RunRow(TypedDict):
    """A row of the view `runs`, with its solutions and warnings."""

    run: int
    graph: str
    version: int
    algorithm: str
    params: dict[str, Any]
    status: "Status"
    error: str | None
    note: str | None
    partial: bool
    created_at: datetime
    started_at: datetime | None
    seconds: float | None
    batch: int | None
    product_version: str
    since: datetime | None
    until: datetime | None
    gap: float | None
    searched_density: float | None
    graph_density: float
    solutions: list[SolutionRow]
    warnings: list[dict[str, Any]]
    progress: NotRequired[dict[str, Any] | None]  # which only the server knows
