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
