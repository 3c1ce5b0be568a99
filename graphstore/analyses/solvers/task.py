"""What a solver is handed: a graph's tables, seen as the engines' types, and its settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ....algorithms.arrays import Ids, first_ids, mask_of, where
from ....algorithms.control import Control
from ....algorithms.graph import Graph
from ....algorithms.structures.lists import Lists
from ...model.graph_tables import GraphTables, Tags, to_numpy
from ...model.parameters import Params


@dataclass
class Task:
    tables: GraphTables
    settings: Params
    control: Control
    pairs: pa.Table | None = None

    @cached_property
    def graph(self) -> Graph:
        ends = (to_numpy(self.tables.edges[end]) for end in ("source_id", "target_id"))
        return Graph(*ends, node_count=self.tables.nodes.num_rows)

    @cached_property
    def _layers(self) -> tuple[dict[str, int], Lists]:
        layers = self.tables.layers
        return {name: index for index, name in enumerate(layers.names)}, tag_edges(layers)

    def layer_edges(self, layer: str) -> Ids:
        indices, edges = self._layers
        return edges.at(indices[layer])

    def edges_in(self, layers: Sequence[str] | None) -> Ids:
        """Return the edges that lie in any of the layers; with none named, all edges."""
        if not layers:
            return first_ids(self.graph.edge_count)
        edges = np.concatenate([self.layer_edges(layer) for layer in layers])
        return where(mask_of(edges, self.graph.edge_count))


def tag_edges(tags: Tags) -> Lists:
    start = np.cumsum(np.append(0, to_numpy(tags.counters["edges"])), dtype=np.int64)
    return Lists(start, to_numpy(tags.members["edge_id"]))
