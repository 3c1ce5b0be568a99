"""One small graph in every format: ann - bob in x and y, and bob - cy in y."""

import io
import sqlite3
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.parquet

ROWS = [("ann", "bob", "x", 1.5), ("bob", "ann", "y", 2), ("bob", "cy", "y", 4)]
HEADER = ("source", "target", "layer", "weight")
WEIGHTS = {("ann", "bob"): 3.5, ("bob", "cy"): 4}
LAYERS = {"x": {("ann", "bob")}, "y": {("ann", "bob"), ("bob", "cy")}}
TABLE = pa.Table.from_pylist([dict(zip(HEADER, row, strict=True)) for row in ROWS])


def lines(template):
    return "".join(template.format(*row) + "\n" for row in ROWS)


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def database(script):
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(script)
        return db.serialize()


def saved_by(save, *args, **options):
    save(saved := io.BytesIO(), *args, **options)
    return saved.getvalue()


def _parquet():
    pyarrow.parquet.write_table(TABLE, saved := io.BytesIO())
    return saved.getvalue()


def _arrow():
    with pa.ipc.new_file(saved := io.BytesIO(), TABLE.schema) as writer:
        writer.write_table(TABLE)
    return saved.getvalue()


_JSON_EDGE = '{{"source": "{}", "target": "{}", "layer": "{}", "weight": {}}}'

TEXTS = {
    "g.csv": "source,target,layer,weight\n" + lines('"{}",{},{},{}'),
    "g.jsonl": lines(_JSON_EDGE),
    "g.json": '{"nodes": [{"id": "ann"}], "links": [' + lines(_JSON_EDGE + ",")[:-2] + "]}",
    "g_multiplex.edges": lines("{2} {0} {1} {3}"),
    "extended.txt": lines("{0} {2} {1} {2} {3}"),
    "g.edgelist": lines("{} {} {{'layer': '{}', 'weight': {}}}"),
    "g.mpx": "-- made up\n#TYPE\nmultiplex\n#EDGE ATTRIBUTES\nweight,NUMERIC\n"
    "#ACTOR ATTRIBUTES\nage,NUMERIC\n#ACTORS\nann,30\n#EDGES\n" + lines("{},{},{},{}"),
    "g.net": '% made up\n*Vertices 3\n1 "ann" 0.1 0.2\n2 bob\n3 "cy"\n'
    '*Arcs :1 "x"\n1 2 1.5\n*Matrix :2 "y"\n0 0 0\n2 0 4\n0 0 0\n',
    "g.gml": 'Creator "us"\ngraph [\nnode [ id 1 label "ann" graphics [ x 1 ] ]\n'
    + lines('edge [ source "{}" target "{}" layer "{}" weight {} ]').replace('"ann"', "1")
    + "]\n",
    "g.graphml": '<?xml version="1.0"?>\n<graphml><key id="l" for="edge" attr.name="layer"/>\n'
    '<key id="w" for="all" attr.name="weight"/><graph><node id="ann"/>\n'
    + lines('<edge source="{}" target="{}"><data key="l">{}</data><data key="w">{}</data></edge>')
    + "</graph></graphml>\n",
    "g.gexf": '<gexf><graph><attributes class="edge"><attribute id="0" title="layer"/>\n'
    '</attributes><nodes><node id="ann"/></nodes><edges>\n'
    + lines(
        '<edge source="{0}" target="{1}" weight="{3}">'
        '<attvalues><attvalue for="0" value="{2}"/></attvalues></edge>'
    )
    + "</edges></graph></gexf>\n",
    "g.dl": 'dl n=3 nm=2 format=edgelist1\nlabels:\nann,"bob",cy\nmatrix labels: x y\n'
    "data:\n1 2 1.5\n!\n2 1 2\n2 3 4\n",
    "g.cx2": """[{"CXVersion": "2.0"}, {"attributeDeclarations": [{
    "nodes": {"name": {"a": "n"}}, "edges": {"layer": {"v": "y"}, "weight": {"a": "w"}}}]},
    {"nodes": [{"id": 0, "v": {"n": "ann"}}, {"id": 1, "v": {"n": "bob"}}]},
    {"edges": [{"s": 0, "t": 1, "v": {"layer": "x", "w": 1.5}}, {"s": 1, "t": 0, "v": {"w": 2}},
    {"s": 1, "t": 2, "v": {"w": 4}}]}, {"nodes": [{"id": 2, "v": {"n": "cy"}}]}]""",
    "g.cx": """[{"metaData": []}, {"edgeAttributes": [{"po": 7, "n": "layer", "v": "x"},
    {"po": [8, 9], "n": "layer", "v": "y"}, {"po": 7, "n": "weight", "v": "1.5"},
    {"po": 8, "n": "weight", "v": 2}, {"po": 9, "n": "weight", "v": 4},
    {"po": 9, "n": "source", "v": "a survey"}]},
    {"nodes": [{"@id": 0, "n": "ann"}, {"@id": 1, "r": "bob"}, {"@id": 2}]},
    {"nodeAttributes": [{"po": 2, "n": "name", "v": "cy"}, {"po": 0, "n": "label", "v": "A"}]},
    {"edges": [{"@id": 7, "s": 0, "t": 1}, {"@id": 8, "s": 1, "t": 0},
    {"@id": 9, "s": 1, "t": 2}]}]""",
}
BINARIES = {"g.parquet": _parquet(), "g.arrow": _arrow(), "g.xlsx": workbook(e=[HEADER, *ROWS])}
BINARIES["g.db"] = database(
    f"PRAGMA page_size = 512; CREATE TABLE t{HEADER}; INSERT INTO t VALUES {str(ROWS)[1:-1]}"
)
FILES = {name: text.encode() for name, text in TEXTS.items()} | BINARIES

# Formats that cannot say all that hold a path of three nodes.
_PATH = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
PATHS = {
    "p.bib": (
        "bibtex",
        b'% by hand\n@string{b = "Bo B"}\n@book{k, author = "A, Al and " # b, title = {T\\"{o}p}}\n'
        b"@misc(l, author = {B, Bo and {C and Co}}, year = 2020)\n",
    ),
    "p.ris": (
        "ris",
        b"TY  - JOUR\nAU  - A\nAU  - B\nTI  - Top\nics\nER  - \n\nTY  - BOOK\nA1  - B; C\nER  -\n",
    ),
    "p.ciw": (
        "wos",
        b"FN Web of Science\nVR 1.0\nPT J\nAU A\n   B\nPY 2020\nER\n\nPT J\nAU B\n   C\nER\n\nEF\n",
    ),
    "p.mbox": (
        "mbox",
        b"From a Mon Mar  1 09:00:00 2021\nFrom: A <a@x>\nTo: b@x (B)\nMessage-ID: <1>\n"
        b"Subject: =?utf-8?q?T=C3=B6p?=\nDate: 1 Mar 2021 09:00 +0100\n\nHi\n\n"
        b'From - 10:00\nFrom: c@x\nCc: "B, Bo" <b@x>\nIn-Reply-To: <1>\n\n',
    ),
    "p.gmt": ("gmt", b"one\tna\tA\tB\ntwo\t\tB,1.0\tC\t\n"),
    "p.nt": ("ntriples", b'<a:a> <a:p> _:b .\n_:b <a:p> <a:c> . # x\n_:b <a:q> "\\u00e9"@en .\n'),
    "p.ttl": ("turtle", b"@prefix : <a:> .\n:a :p [ :p <c> ; :q 1.5, 'x' ] .\n"),
    "p.graph": ("metis", b"% sizes\n4 2 11\n5 2 7\n5 1 7 3 2\n5 2 2\n5\n"),
    "p.dl": ("dl", b"DL N=3\nLABELS EMBEDDED\nDATA:\na b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n"),
    "half.dl": ("dl", b"dl n 3 format=lowerhalf diagonal=absent\ndata:\n1\n0 1\n"),
    "list.dl": ("dl", b"dl nr=1, nc=2, format=nodelist2\ncol labels:\nx y\ndata:\n1 1 2\n"),
    "T_A.txt": ("tudataset", b"1, 2\n2, 1\n2, 3\n3, 2\n"),
    "p.npz": ("npz", saved_by(np.savez, adjacency=_PATH)),
    "p.npy": ("npz", saved_by(np.save, _PATH)),
}
