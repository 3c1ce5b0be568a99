from dataclasses import dataclass

import pytest

from densegraph.graphstore.ingest.pipeline import read_graph
from densegraph.graphstore.model.errors import DensegraphError
from densegraph.graphstore.model.graph_tables import GraphTables


@dataclass
class Result:
    """A graph by names, which is easier to compare than its tables."""

    graph: GraphTables
    summary: dict

    def __post_init__(self):
        self.nodes = self.graph.nodes["node"].to_pylist()
        self.weights = {
            (self.nodes[edge["source_id"]], self.nodes[edge["target_id"]]): edge["weight"]
            for edge in self.graph.edges.to_pylist()
        }
        self.edges = set(self.weights)
        self.labels = self._edges_by_name(self.graph.own_labels)
        self.layers = self._edges_by_name(self.graph.own_layers)
        values = {}
        for row in self.graph.attributes.to_pylist():
            key = self.nodes[row["node_id"]], row["attribute"]
            values.setdefault(key, []).append(row["value"])
        self.attributes = {key: ";".join(own) for key, own in values.items()}
        self.notes = " ".join(self.summary["notes"])

    def _edges_by_name(self, tags):
        edges, names = list(self.weights), tags.names
        by_name = {name: set() for name in names}
        for member in tags.members.to_pylist():
            by_name[names[member["tag_id"]]].add(edges[member["edge_id"]])
        return by_name


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read_sources():
    """Read sources, and check that the summary accounts for every row."""

    def read_sources(*sources, base=None, follow_paths=True, **options):
        graph, summary = read_graph(sources, options, base, follow_paths=follow_paths)
        fates = summary["distinct"] + summary["merged"] + summary["self_loops"]
        assert summary["rows"] + summary["extra_pairs"] == fates + sum(summary["skipped"].values())
        return Result(graph, summary)

    return read_sources


@pytest.fixture
def read(write, read_sources):
    """Read text or bytes as a file."""
    return lambda content, name="g.csv", **options: read_sources(write(name, content), **options)


@pytest.fixture
def refusal(read):
    """Return the message with which a file is refused."""

    def refusal(content, name="g.csv", **options):
        with pytest.raises(DensegraphError) as caught:
            read(content, name, **options)
        return str(caught.value)

    return refusal
