-- What the input brought beyond one weight for each edge. A graph from format 1 has NULL in every
-- new column, and no rows in the new tables.

------------------------------------------------------------------------------------------- Graphs

ALTER TABLE _store.graphs ADD COLUMN merge VARCHAR;  -- how repeats combined: sum, mean, max or min

ALTER TABLE _store.edges ADD COLUMN records INTEGER;

-- Of the edge's records that have this tag. To save room, weight is NULL where it is the edge's.
-- Where records is NULL, neither figure is known.
ALTER TABLE _store.members ADD COLUMN weight DOUBLE;
ALTER TABLE _store.members ADD COLUMN records INTEGER;

-- For a node that was a Python object other than its name: that object as JSON, or empty text
-- where the name is that JSON.
ALTER TABLE _store.nodes ADD COLUMN literal VARCHAR;

-- Papers, messages and groups. A plain list of edges has none.
CREATE TABLE _store.records (
    graph_id INTEGER, record_id INTEGER, input VARCHAR, line BIGINT, text VARCHAR
);

-- An author, or a sender, is joined to all the record's other nodes. A recipient is not.
CREATE TABLE _store.record_nodes (
    graph_id INTEGER, record_id INTEGER, node_id INTEGER, joins_all BOOLEAN
);

CREATE TABLE _store.record_tags (graph_id INTEGER, kind TINYINT, record_id INTEGER, tag_id INTEGER);

CREATE OR REPLACE VIEW _store.named_edges AS
SELECT e.graph_id, e.edge_id, e.source_id, e.target_id, s.node AS source, t.node AS target, e.weight,
    e.records
FROM _store.edges e
JOIN _store.nodes s ON s.graph_id = e.graph_id AND s.node_id = e.source_id
JOIN _store.nodes t ON t.graph_id = e.graph_id AND t.node_id = e.target_id;

CREATE OR REPLACE VIEW _store.tagged_edges AS
SELECT e.*, m.kind, t.name,
    CASE WHEN m.records IS NOT NULL THEN coalesce(m.weight, e.weight) END AS tag_weight,
    m.records AS tag_records
FROM _store.members m
JOIN _store.tags t USING (graph_id, kind, tag_id)
JOIN _store.named_edges e ON e.graph_id = m.graph_id AND e.edge_id = m.edge_id;

-- A filter may have left some of these pairs out of the edges.
CREATE VIEW _store.record_pairs AS
SELECT DISTINCT graph_id, record_id,
    least(a.node_id, b.node_id) AS source_id, greatest(a.node_id, b.node_id) AS target_id
FROM _store.record_nodes a JOIN _store.record_nodes b USING (graph_id, record_id)
WHERE a.joins_all AND a.node_id <> b.node_id;

CREATE OR REPLACE VIEW all_edges AS
SELECT g.graph, g.version, g.is_current, e.source, e.target, e.weight, e.records
FROM _store.graphs g JOIN _store.named_edges e USING (graph_id);

CREATE OR REPLACE VIEW all_edge_labels AS
SELECT g.graph, g.version, g.is_current, e.source, e.target, e.name AS label, e.tag_weight AS weight
FROM _store.graphs g JOIN _store.tagged_edges e ON e.graph_id = g.graph_id AND e.kind = g.label_kind;

CREATE OR REPLACE VIEW all_edge_layers AS
SELECT g.graph, g.version, g.is_current, e.source, e.target, e.name AS layer, e.tag_weight AS weight
FROM _store.graphs g JOIN _store.tagged_edges e ON e.graph_id = g.graph_id AND e.kind = g.layer_kind;

CREATE VIEW all_records AS
SELECT g.graph, g.version, g.is_current, r.record_id AS record, r.input, r.line, r.text
FROM _store.graphs g JOIN _store.records r USING (graph_id);

CREATE VIEW all_edge_records AS
SELECT g.graph, g.version, g.is_current, e.source, e.target, p.record_id AS record
FROM _store.graphs g
JOIN _store.record_pairs p USING (graph_id)
JOIN _store.named_edges e USING (graph_id, source_id, target_id);

CREATE VIEW all_record_labels AS
SELECT g.graph, g.version, g.is_current, r.record_id AS record, t.name AS label
FROM _store.graphs g
JOIN _store.record_tags r ON r.graph_id = g.graph_id AND r.kind = g.label_kind
JOIN _store.tags t ON t.graph_id = r.graph_id AND t.kind = r.kind AND t.tag_id = r.tag_id;

CREATE OR REPLACE VIEW edges AS
SELECT * EXCLUDE (version, is_current) FROM all_edges WHERE is_current;
CREATE OR REPLACE VIEW edge_labels AS
SELECT * EXCLUDE (version, is_current) FROM all_edge_labels WHERE is_current;
CREATE OR REPLACE VIEW edge_layers AS
SELECT * EXCLUDE (version, is_current) FROM all_edge_layers WHERE is_current;
CREATE VIEW records AS SELECT * EXCLUDE (version, is_current) FROM all_records WHERE is_current;
CREATE VIEW edge_records AS
SELECT * EXCLUDE (version, is_current) FROM all_edge_records WHERE is_current;
CREATE VIEW record_labels AS
SELECT * EXCLUDE (version, is_current) FROM all_record_labels WHERE is_current;

--------------------------------------------------------------------------------------------- Runs

-- What the edge weighed in the run's layers or labels. NULL: its weight in the whole graph.
ALTER TABLE _store.solution_edges ADD COLUMN weight DOUBLE;

CREATE OR REPLACE VIEW solution_edges AS
SELECT s.run, s.solution, e.source, e.target, coalesce(s.weight, e.weight) AS weight
FROM _store.solution_edges s
JOIN _store.runs USING (run)
JOIN _store.named_edges e USING (graph_id, edge_id);

CREATE OR REPLACE VIEW solution_layer_edges AS
SELECT a.run, a.solution, e.name AS layer, e.source, e.target, e.tag_weight AS weight
FROM _store.solution_nodes a
JOIN _store.runs USING (run)
JOIN _store.graphs g USING (graph_id)
JOIN _store.tagged_edges e
    ON e.graph_id = g.graph_id AND e.kind = g.layer_kind AND e.source_id = a.node_id
JOIN _store.solution_nodes b
    ON b.run = a.run AND b.solution = a.solution AND b.node_id = e.target_id;

----------------------------------------------------------------------------------------- Findings

-- The edges that a run searched, which --layer, --label or --dense may have narrowed.
ALTER TABLE _store.runs ADD COLUMN searched_density DOUBLE;

CREATE OR REPLACE VIEW runs AS
SELECT r.run, g.graph, g.version, r.algorithm, r.params::JSON AS params, r.status, r.error, r.note,
    r.partial, r.solutions, r.created_at, r.started_at, r.seconds, r.batch, r.product_version,
    r.searched_density
FROM _store.runs r JOIN _store.graphs g USING (graph_id);

ALTER TABLE _store.solutions ADD COLUMN chance_share DOUBLE;
ALTER TABLE _store.solutions ADD COLUMN formula VARCHAR;
ALTER TABLE _store.solutions ADD COLUMN main_labels VARCHAR[];
ALTER TABLE _store.solutions ADD COLUMN main_layers VARCHAR[];
ALTER TABLE _store.solutions ADD COLUMN first_nodes VARCHAR[];

CREATE OR REPLACE VIEW solutions AS
SELECT run, solution, nodes, edges, edges / nodes AS density,
    * EXCLUDE (run, solution, nodes, edges)
FROM _store.solutions;

CREATE TABLE _store.node_levels (run INTEGER, node_id INTEGER, level INTEGER, density DOUBLE);

CREATE VIEW node_levels AS
SELECT l.run, n.node, l.level, l.density
FROM _store.node_levels l JOIN _store.runs USING (run) JOIN _store.nodes n USING (graph_id, node_id);

CREATE TABLE _store.warnings (run INTEGER, solution INTEGER, kind VARCHAR, message VARCHAR);

CREATE VIEW warnings AS SELECT run, solution, kind, message FROM _store.warnings;

-- The latest explanation of a solution, as the JSON that users are given.
CREATE TABLE _store.explanations (
    run INTEGER, solution INTEGER, explanation VARCHAR, created_at TIMESTAMP
);

CREATE VIEW explanations AS
SELECT run, solution,
    json_extract(explanation, '$.parts')::INTEGER AS parts,
    json_extract_string(explanation, '$.rule.operator') AS rule_operator,
    json_extract_string(explanation, '$.rule.labels[*]') AS rule_labels,
    json_extract(explanation, '$.rule.precision')::DOUBLE AS rule_precision,
    json_extract(explanation, '$.rule.recall')::DOUBLE AS rule_recall,
    json_extract(explanation, '$.records.count')::INTEGER AS records,
    json_extract(explanation, '$.records.largest_share')::DOUBLE AS largest_share,
    json_extract_string(explanation, '$.chance.null') AS null_model,
    json_extract(explanation, '$.chance.trials')::INTEGER AS trials,
    json_extract(explanation, '$.chance.observed')::DOUBLE AS observed,
    json_extract(explanation, '$.chance.mean')::DOUBLE AS null_mean,
    json_extract(explanation, '$.chance.p_value')::DOUBLE AS p_value,
    explanation::JSON AS explanation, created_at
FROM _store.explanations;

-- The labels, layers and attribute values that set each explained solution apart.
CREATE VIEW explanation_traits AS
SELECT run, solution, kind, json_extract_string(trait, '$.' || kind) AS name,
    json_extract_string(trait, '$.value') AS value,
    coalesce(json_extract(trait, '$.edges'), json_extract(trait, '$.nodes'))::INTEGER AS count,
    json_extract(trait, '$.share')::DOUBLE AS share,
    json_extract(trait, '$.lift')::DOUBLE AS lift,
    json_extract(trait, '$.p_value')::DOUBLE AS p_value
FROM (
    SELECT run, solution, 'label' AS kind, unnest(json_extract(explanation, '$.labels[*]')) AS trait
    FROM _store.explanations
    UNION ALL
    SELECT run, solution, 'layer', unnest(json_extract(explanation, '$.layers[*]'))
    FROM _store.explanations
    UNION ALL
    SELECT run, solution, 'attribute', unnest(json_extract(explanation, '$.attributes[*]'))
    FROM _store.explanations
);
