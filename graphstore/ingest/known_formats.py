"""The formats that can be read. Importing this module loads nothing heavy."""

# fmt: off
FORMATS = (
    "csv", "excel", "parquet", "arrow", "json", "matrix", "mtx", "multiplex", "extended", "muxviz",
    "mpx", "pajek", "graphml", "gexf", "gml", "sif", "adjlist", "edgelist",
)
# fmt: on
