"""Damaged files give a graph or a message, never a traceback."""

import gzip
import os
import random
import re
from contextlib import suppress

import pytest
from ingest.samples import FILES, PATHS

from densegraph.graphstore.ingest.build.records import read_records
from densegraph.graphstore.ingest.inputs import read_sheets
from densegraph.graphstore.ingest.options import OPTIONS
from densegraph.graphstore.ingest.tables.columns.roles import choose_roles
from densegraph.graphstore.ingest.tables.node_tables import take_node_rows
from densegraph.graphstore.model.errors import DensegraphError
from densegraph.graphstore.model.parameters import with_defaults

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 50))
SEEDS = FILES | {
    "bare.txt": b"# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n",
    "out.konect": b"% bip weighted\n% 2 2 2\n1 1 2 1200000000\n2 1 3 1300000000\n",
    "saved.csv": 'Title\r\nFrom;To;Labels;Weight\r\né;b;"x;y";1,5\r\nb;"c\nd";x;2\r\n'.encode(),
    "matrix.csv": b",a,b,c\na,0,1,0.5\nb,1,0,NA\nc,0.5,0,0\n",
    "matrix.txt": b"0 1 1\n1 0 0\n1 0 0\n",
    "half.csv": b",a,b,c,d\na,1\nb,0.5,1\nc,0,2,1\nd,1,0,0,1\n",
    "cytoscape.csv": b"name,interaction,x1,x2\na (pp) b,pp,1,2\nb (pd) c,pd,2,1\n",
    "neo4j.csv": b"_id,name,_start,_end,gene1,gene2\n1,a,,,,\n,,1,2,x,y\n",
    "adjacency.json": b'{"nodes":[{"id":1,"attributes":{}},{"id":2}],"adjacency":[[{"id":2}],[]]}',
    "columns.json": b'{"from":{"0":"a","1":"b"},"to":{"0":"b","1":"c"}}',
    "split.json": b'{"columns":[1,2,3],"index":[1,2,3],"data":[[0,1,1],[1,0,0],[1,0,0]]}',
    "neighbours.json": b'{"a":{"b":1,"c":{"weight":2}},"b":{"a":true},"c":{}}',
    "lists.json": b'{"a":["b","c"],"b":["a"]}',
    "arrays.json": b'[["from","to","weight"],["a","b",1],["b","c",null]]',
    "g.mtx": b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.5\n3 2 1\n",
    "dense.mtx": b"%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
    "g.paj": b'*Network a\n*Vertices 3 1\n1 "a"\n*Arcslist\n1 2 3\n*Partition p\n*Vertices 3\n'
    b"1\n2\n1\n*Network b\n*Vertices 2\n*Edges\n2: 1 2 3\n",
    "g.sif": b"a pp b c\nd\nb pd c\n",
    "g.adjlist": b"a b c\nb: c\nd\n",
    "config.txt": b"data/one.edges;One;data/layout.txt\n",
    "layout.txt": b"nodeID nodeLabel x\n1 a b 0.5\n2 c 1\n",
    "times.csv": b"from,to,date\na,b,13/02/2024\nb,c,5 March 2024\nc,d,2024-03-05T10:00Z\n",
    "papers.csv": b'title,authors\nDense graphs,a;b;c\n"#x, y",a;b\n',
    "g.csv.gz": gzip.compress(FILES["g.csv"], mtime=0),
}
SEEDS |= {name: content for name, (_, content) in PATHS.items()}
SEED_OPTIONS = {
    "times.csv": {"bucket": "week"},
    "papers.csv": {"members": "authors", "text": "title"},
}
PIECES = [
    *(bytes([byte]) for byte in b"\"',;\t\n\r #%*[]{}<>:&0-.\\\0\xff"),
    *(text.encode() for text in ("", "²", "\xa0", "\u2028", "1e999", "9" * 30, "NA", "\\ud800")),
]


def damaged(data, rng):
    parts = re.findall(rb"(?s)\w+|.", data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(parts) + 1)
        end = start + rng.choice([0, 1, 1, 1, 3, 10, len(parts)])
        parts[start:end] = [rng.choice(PIECES if rng.random() < 0.7 or not parts else parts)]
    return b"".join(parts)


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files_end_in_records_or_a_message(name, write):
    rng = random.Random(name)
    options = with_defaults(OPTIONS, SEED_OPTIONS.get(name, {}))
    write("one.edges", "1 2 1\n")
    write("T_graph_indicator.txt", "1\n1\n1\n")
    write("T_edge_labels.txt", "0\n0\n1\n1\n")
    config = write("config.txt", SEEDS["config.txt"])
    for _ in range(ROUNDS):
        path = write(name, damaged(SEEDS[name], rng))
        with suppress(DensegraphError):
            source = config if name == "layout.txt" else path
            for sheet in read_sheets([source], options, follow_paths=True)[0].values():
                roles = choose_roles(sheet, options)
                take_node_rows(sheet, roles)
                records = read_records(sheet, roles, options)
                assert len(records.targets) == len(records.amounts.weights)
                assert len(records) == len(records.labels.lists.counts)
                assert all(records.nodes.take(records.sources).to_pylist())
