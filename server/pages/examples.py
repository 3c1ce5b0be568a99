"""What the SQL console and the schedule form offer to start from."""

EXAMPLE_BATCH = """\
[[run]]
algorithm = "densest"
graph = {graph}
"""

EXAMPLE_QUERIES = {
    "Densest solutions": """\
SELECT run, graph, algorithm, solution, nodes, edges, density
FROM solutions JOIN runs USING (run)
ORDER BY density DESC
LIMIT 20""",
    "Densest labels": """\
SELECT graph, label, nodes, edges, density
FROM labels
QUALIFY row_number() OVER (PARTITION BY graph ORDER BY density DESC) <= 5
ORDER BY graph, density DESC""",
    "Hubs": """\
SELECT graph, node, degree
FROM nodes
ORDER BY degree DESC
LIMIT 20""",
    "Nodes in many solutions": """\
SELECT graph, node, count(DISTINCT run) AS runs, count(*) AS solutions
FROM solution_nodes JOIN runs USING (run)
GROUP BY graph, node
ORDER BY count(DISTINCT run) DESC, count(*) DESC
LIMIT 20""",
    "The latest frontier": """\
SELECT solution, nodes, edges, density, similarity, lambda_from, lambda_to
FROM solutions
WHERE run = (SELECT max(run) FROM runs WHERE algorithm = 'densim' AND status = 'done')
ORDER BY solution""",
    "Views and their columns": """\
SELECT table_name AS view, list(column_name ORDER BY ordinal_position) AS columns
FROM information_schema.columns
WHERE table_schema = 'main'
GROUP BY table_name
ORDER BY table_name""",
}
