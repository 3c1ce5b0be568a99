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
