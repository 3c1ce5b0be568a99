"""A made-up office, small enough to read: who talks to whom, about what, and by which channel."""

from itertools import combinations

import pyarrow as pa
from numpy.random import Generator, default_rng

from ..ingest.pipeline import read_graph
from ..model.graph_tables import GraphTables
from ..model.parameters import as_list
from ..model.rows import Row

_TEAMS = {
    "design": "logo",
    "finance": "budget",
    "legal": "contract",
    "sales": "customers",
    "web": "bugs",
}
_TEAM_SIZE = 12
_SMALL_TALK = ("coffee", "holidays", "parking", "weather")


def office(random: Generator) -> GraphTables:
    return read_graph([pa.Table.from_pylist(office_rows(random))], {})[0]


def office_csv() -> str:
    """Return the office of the default seed as a file's text."""
    rows = office_rows(default_rng(0))
    lines = [",".join(";".join(as_list(cell)) for cell in row.values()) for row in rows]
    return "\n".join([",".join(rows[0]), *lines, ""])


def office_rows(random: Generator) -> list[Row]:
    """Draw the edges: a topic for each team, and a cross-team group on "deadline" and "launch"."""
    staff = [f"{team}-{number}" for team in _TEAMS for number in range(1, _TEAM_SIZE + 1)]
    launch_group = {f"{team}-{number}" for team in _TEAMS for number in (1, 2, 3)}
    rows = []

    def talk(pair: tuple[str, str], chance: float, topics: list[str], lunch: float) -> None:
        if random.random() < chance:
            channels = ["mail", "lunch"] if random.random() < lunch else ["mail"]
            rows.append(
                {"source": pair[0], "target": pair[1], "labels": topics, "layers": channels}
            )

    for pair in combinations(staff, 2):
        team, other_team = (name.split("-")[0] for name in pair)
        if launch_group.issuperset(pair):
            talk(pair, 0.9, ["deadline", "launch"], lunch=0.5)
        elif team == other_team:
            talk(pair, 0.4, [_TEAMS[team]], lunch=0.7)
        else:
            talk(pair, 0.07, [str(random.choice([*_SMALL_TALK, "deadline", "launch"]))], lunch=0.2)
    return rows
