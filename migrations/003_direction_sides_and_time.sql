-- Direction, sides and time, and the findings that rest on them. A graph from an earlier format is
-- undirected and one-mode, and has no rows in the new tables.

------------------------------------------------------------------------------------------- Graphs

ALTER TABLE _store.graphs ADD COLUMN directed BOOLEAN DEFAULT false;
ALTER TABLE _store.graphs ADD COLUMN two_mode BOOLEAN DEFAULT false;
ALTER TABLE _store.graphs ADD COLUMN first_time TIMESTAMP;
ALTER TABLE _store.graphs ADD COLUMN last_time TIMESTAMP;

-- Whether the nodes' ids came from typed columns of text, so that digits among them are no numbers.
ALTER TABLE _store.graphs ADD COLUMN text_ids BOOLEAN DEFAULT false;

-- A stemmed label's commonest spelling, where that is not the label itself.
CREATE TABLE _store.spellings (graph_id INTEGER, label VARCHAR, display VARCHAR);

-- A row for each node of a two-mode graph.
CREATE TABLE _store.sides (graph_id INTEGER, node_id INTEGER, is_source BOOLEAN);

-- Each pair of nodes that an input row gave, if the input had direction or times. Rows are stored
-- in the order of time, so that a window reads few blocks. A reversed event runs from its edge's
-- target to its source. An id of -1 stands for no labels, no layers or no record.
CREATE TABLE _store.events (
    graph_id INTEGER, time TIMESTAMP, edge_id INTEGER, reversed BOOLEAN, weight DOUBLE,
    record_id INTEGER, label_set INTEGER DEFAULT -1, layer_set INTEGER DEFAULT -1
);

-- The sets of labels (kind 0) and of layers (kind 1) that events have.
CREATE TABLE _store.tag_sets (graph_id INTEGER, kind TINYINT, set_id INTEGER, tag_id INTEGER);

CREATE VIEW _store.named_events AS
SELECT v.graph_id, v.edge_id,
    CASE WHEN v.reversed THEN e.target_id ELSE e.source_id END AS source_id,
    CASE WHEN v.reversed THEN e.source_id ELSE e.target_id END AS target_id,
    CASE WHEN v.reversed THEN e.target ELSE e.source END AS source,
    CASE WHEN v.reversed THEN e.source ELSE e.target END AS target,
    v.time, v.weight, nullif(v.record_id, -1) AS record, v.label_set, v.layer_set
FROM _store.events v JOIN _store.named_edges e USING (graph_id, edge_id);

CREATE OR REPLACE VIEW all_graphs AS
SELECT graph, version, is_current, nodes, edges, labels, layers, edge_labels, edge_layers,
    edges / nodes AS density, created_at, directed, two_mode, first_time, last_time,
    list_concat(CASE WHEN labels > 0 AND label_kind = 0 THEN ['labels'] ELSE [] END,
        CASE WHEN layers > 0 AND layer_kind = 1 THEN ['layers'] ELSE [] END) AS tags,
    graph_id IN (SELECT graph_id FROM _store.similarities) AS has_similarities
FROM _store.graphs;

CREATE OR REPLACE VIEW all_nodes AS
SELECT g.graph, g.version, g.is_current, n.node, n.degree,
    CASE s.is_source WHEN true THEN 'source' WHEN false THEN 'target' END AS side
FROM _store.graphs g
JOIN _store.nodes n USING (graph_id)
LEFT JOIN _store.sides s USING (graph_id, node_id);

CREATE OR REPLACE VIEW all_labels AS
SELECT g.graph, g.version, g.is_current, t.name AS label, t.nodes, t.edges,
    t.edges / t.nodes AS density, coalesce(s.display, t.name) AS display
FROM _store.graphs g
JOIN _store.tags t ON t.graph_id = g.graph_id AND t.kind = g.label_kind
LEFT JOIN _store.spellings s ON s.graph_id = g.graph_id AND s.label = t.name;

CREATE VIEW all_events AS
SELECT g.graph, g.version, g.is_current, v.source, v.target, v.time, v.weight, v.record
FROM _store.graphs g JOIN _store.named_events v USING (graph_id);

CREATE VIEW all_arcs AS
SELECT g.graph, g.version, g.is_current, v.source, v.target,
    CASE g.merge WHEN 'max' THEN max(v.weight) WHEN 'min' THEN min(v.weight)
        WHEN 'mean' THEN favg(v.weight) ELSE fsum(v.weight) END AS weight
FROM _store.graphs g JOIN _store.named_events v USING (graph_id)
GROUP BY g.graph, g.version, g.is_current, g.merge, v.source, v.target;

CREATE OR REPLACE VIEW graphs AS SELECT * EXCLUDE (is_current) FROM all_graphs WHERE is_current;
CREATE OR REPLACE VIEW nodes AS
SELECT * EXCLUDE (version, is_current) FROM all_nodes WHERE is_current;
CREATE OR REPLACE VIEW labels AS
SELECT * EXCLUDE (version, is_current) FROM all_labels WHERE is_current;
CREATE VIEW events AS SELECT * EXCLUDE (version, is_current) FROM all_events WHERE is_current;
CREATE VIEW arcs AS SELECT * EXCLUDE (version, is_current) FROM all_arcs WHERE is_current;

--------------------------------------------------------------------------------------------- Runs

-- The run's window, since <= time < until. Both are NULL without one; one is NULL at an open end.
ALTER TABLE _store.runs ADD COLUMN since TIMESTAMP;
ALTER TABLE _store.runs ADD COLUMN until TIMESTAMP;

-- The share within which a frontier is proved to be optimal.
ALTER TABLE _store.runs ADD COLUMN gap DOUBLE;

-- The layers and labels that a run's edges were chosen by, with patterns resolved. The role is
-- 'layer' or 'label', and the kind is that of the tags which serve in that role.
CREATE TABLE _store.run_tags (run INTEGER, role VARCHAR, kind TINYINT, tag_id INTEGER);

CREATE OR REPLACE VIEW runs AS
SELECT r.run, g.graph, g.version, r.algorithm, r.params::JSON AS params, r.status, r.error, r.note,
    r.partial, r.solutions, r.created_at, r.started_at, r.seconds, r.batch, r.product_version,
    r.searched_density, r.since, r.until, r.gap
FROM _store.runs r JOIN _store.graphs g USING (graph_id);

-- The events in a run's scope: in its window, in one of its layers and with one of its labels.
CREATE VIEW _store.run_events AS
WITH chosen_sets AS (
    SELECT DISTINCT t.run, t.role, s.kind, s.set_id
    FROM _store.run_tags t
    JOIN _store.runs USING (run)
    JOIN _store.tag_sets s USING (graph_id, kind, tag_id)
), choices AS (
    SELECT run, min(kind) FILTER (role = 'layer') AS layer_kind,
        min(kind) FILTER (role = 'label') AS label_kind
    FROM _store.run_tags GROUP BY run
)
SELECT r.run, v.*
FROM _store.runs r
JOIN _store.named_events v USING (graph_id)
LEFT JOIN choices c ON c.run = r.run
LEFT JOIN chosen_sets layers ON layers.run = r.run AND layers.role = 'layer'
    AND layers.set_id = CASE c.layer_kind WHEN 0 THEN v.label_set ELSE v.layer_set END
LEFT JOIN chosen_sets labels ON labels.run = r.run AND labels.role = 'label'
    AND labels.set_id = CASE c.label_kind WHEN 0 THEN v.label_set ELSE v.layer_set END
WHERE (r.since IS NULL OR v.time >= r.since) AND (r.until IS NULL OR v.time < r.until)
    AND (c.layer_kind IS NULL OR layers.run IS NOT NULL)
    AND (c.label_kind IS NULL OR labels.run IS NOT NULL);

---------------------------------------------------------------------------------------- Solutions

ALTER TABLE _store.solutions ADD COLUMN name VARCHAR;
ALTER TABLE _store.solutions ADD COLUMN within INTEGER;
ALTER TABLE _store.solutions ADD COLUMN sources INTEGER;
ALTER TABLE _store.solutions ADD COLUMN targets INTEGER;
ALTER TABLE _store.solutions ADD COLUMN arcs INTEGER;
ALTER TABLE _store.solutions ADD COLUMN denser_in VARCHAR;

CREATE OR REPLACE VIEW solutions AS
SELECT run, solution, nodes, edges, edges / nodes AS density,
    * EXCLUDE (run, solution, nodes, edges)
FROM _store.solutions;

-- 1 for a source, 2 for a target and 3 for both. NULL where the answer has no direction.
ALTER TABLE _store.solution_nodes ADD COLUMN role TINYINT;

CREATE OR REPLACE VIEW solution_nodes AS
SELECT s.run, s.solution, n.node,
    CASE s.role WHEN 1 THEN 'source' WHEN 2 THEN 'target' WHEN 3 THEN 'both' END AS role
FROM _store.solution_nodes s JOIN _store.runs USING (run) JOIN _store.nodes n USING (graph_id, node_id);

-- Where the nodes have roles, only the events from a source to a target belong to the solution.
CREATE VIEW solution_events AS
SELECT s.run, s.solution, v.source, v.target, v.time, v.weight, v.record
FROM _store.solution_edges s
JOIN _store.run_events v USING (run, edge_id)
JOIN _store.solution_nodes a ON a.run = s.run AND a.solution = s.solution AND a.node_id = v.source_id
JOIN _store.solution_nodes b ON b.run = s.run AND b.solution = s.solution AND b.node_id = v.target_id
WHERE a.role IS DISTINCT FROM 2 AND b.role IS DISTINCT FROM 1;

-- What to try next, as JSON. NULL in a warning from format 2, whose message ends with a command.
ALTER TABLE _store.warnings ADD COLUMN advice VARCHAR;

------------------------------------------------------------------------------------- What changed

INSERT INTO _store.counters VALUES ('track', 0);

-- Each pair of runs that was compared. The reason is 'successor' where the earlier is the run's
-- predecessor, 'track' where it searched the window before, and else 'asked'.
CREATE TABLE _store.comparisons (run INTEGER, previous_run INTEGER, reason VARCHAR);

CREATE TABLE _store.tracks (run INTEGER, solution INTEGER, track INTEGER);

-- Nodes go by name, so that a row outlasts the previous run and its graph.
CREATE TABLE _store.changes (
    run INTEGER, previous_run INTEGER, solution INTEGER, previous_solutions INTEGER[],
    track INTEGER, change VARCHAR, nodes_added VARCHAR[], nodes_removed VARCHAR[], nodes INTEGER,
    name VARCHAR, first_time TIMESTAMP, is_return BOOLEAN
);

CREATE VIEW solution_changes AS
SELECT run, previous_run, solution, previous_solutions, track, change,
    change NOT IN ('steady', 'entered', 'left') AS is_news, nodes_added, nodes_removed, nodes, name,
    first_time, is_return
FROM _store.changes;
