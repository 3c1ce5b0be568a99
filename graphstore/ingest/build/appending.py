"""Match appended nodes to stored ones, where the files give both ids and names.

Nodes are identified by name. But a name that two ids share becomes `Ann (1)`, which depends on
who else is in the file, and ids may be stable across files or be renumbered in each.
"""

from dataclasses import replace

import pyarrow as pa

from ...model.graph_tables import GraphTables
from ..values.cells import TEXT, pc
from .records import Records

Identity = tuple[str, str]  # a name as the file gave it, and an id


def matched_to_stored(
    parts: dict[str, Records], base: GraphTables, listed: bool, lasting: bool, notes: list[str]
) -> dict[str, Records]:
    """Rename the new nodes to the stored nodes that they match.

    `lasting` says that the ids are stable across files, as a data provider's are. `listed` says
    that they come from a table of nodes, and so may be. Graph files number their nodes anew.
    """
    owners = base.nodes["node"].take(base.attributes["node_id"])
    if not (identities := _identities(base.attributes.append_column("node", owners))):
        return parts
    stored = _Stored(identities, set(base.nodes["node"].to_pylist()))
    return {
        name: stored.by_ids(part) if lasting else stored.matched(part, listed, notes)
        for name, part in parts.items()
    }


class _Stored:
    def __init__(self, identities: dict[str, Identity], nodes: set[str]) -> None:
        self.identities, self.nodes = identities, nodes
        self.by_identity = {identity: node for node, identity in identities.items()}
        self.by_id = {own_id: (name, node) for node, (name, own_id) in identities.items()}

    def matched(self, part: Records, listed: bool, notes: list[str]) -> Records:
        new, by_identity, by_id = _identities(part.attributes), self.by_identity, self.by_id
        renames = {node: by_identity[each] for node, each in new.items() if each in by_identity}
        namesakes = [node for node in new if node in self.identities and node not in renames]
        counted_anew = any(by_id.get(own_id, [name])[0] != name for name, own_id in new.values())
        if namesakes and listed and renames and not counted_anew:
            notes.append(f"A new node shares the name {namesakes[0]!r:.60}. Its id keeps it apart.")
            renames |= {node: "{} ({})".format(*new[node]) for node in namesakes}
        elif namesakes:
            notes.append(
                f"Nodes were matched by name, though {namesakes[0]!r:.60} has another id now."
            )
        unnamed = (node for node in part.nodes.to_pylist() if node not in new)
        if bare := next(
            (node for node in unnamed if node in by_id and node not in self.nodes), None
        ):
            notes.append(
                f"The new node {bare!r:.60} is not the stored {by_id[bare][1]!r:.60}, which has "
                "that id. If they are one, give the names again with --nodes."
            )
        return _with_names(part, renames)

    def by_ids(self, part: Records) -> Records:
        renames = {}
        for node, (name, own_id) in _identities(part.attributes).items():
            if own_id in self.by_id:
                renames[node] = self.by_id[own_id][1]
            elif node in self.identities:
                renames[node] = f"{name} ({own_id})"
        return _with_names(part, renames)


def _with_names(part: Records, renames: dict[str, str]) -> Records:
    attributes = part.attributes.set_column(0, "node", _renamed(part.attributes["node"], renames))
    return replace(part, nodes=_renamed(part.nodes, renames), attributes=attributes)


def _identities(attributes: pa.Table) -> dict[str, Identity]:
    ids = attributes.filter(pc.equal(attributes["attribute"], "id"))
    pairs = zip(ids["node"].to_pylist(), ids["value"].to_pylist(), strict=True)
    return {node: (node.removesuffix(f" ({own_id})"), own_id) for node, own_id in pairs}


def _renamed(nodes: pa.Array | pa.ChunkedArray, renames: dict[str, str]) -> pa.Array:
    return pa.array([renames.get(node, node) for node in nodes.to_pylist()], TEXT)
