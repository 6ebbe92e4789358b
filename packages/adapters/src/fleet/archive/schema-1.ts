// The archive's first schema. A released migration never changes; a change is a new one.
// Hosts have no right on any table. They append through functions that check what they bring.

import { ED25519_SQL } from './ed25519-sql.js'

const GUARDED = 'LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp'

export const SCHEMA_1: string = `
CREATE TABLE tracehound.logs (
  id text PRIMARY KEY CHECK (id ~ '^[0-9a-f]{16}$'),
  owner name NOT NULL,
  first_key text NOT NULL,
  key text NOT NULL,
  checkpoint text,
  size bigint NOT NULL DEFAULT 0,
  frontier bytea[] NOT NULL DEFAULT '{}',
  staged bigint NOT NULL DEFAULT 0,
  staged_frontier bytea[] NOT NULL DEFAULT '{}',
  sealed_at timestamptz
);

-- Rows from logs.size on are staged: no checkpoint covers them yet, and no reader uses them.
-- A row of type 'pruned' holds the hash of 2^level entries that the host pruned before it shipped them.
CREATE TABLE tracehound.entries (
  log text NOT NULL,
  idx bigint NOT NULL,
  type text NOT NULL,
  level integer NOT NULL,
  bytes bytea NOT NULL,
  file bigint,
  file_offset bigint,
  block bytea,
  listed_bytes integer,
  terms bigint[],
  first_time bigint,
  last_time bigint,
  PRIMARY KEY (log, idx)
);
ALTER TABLE tracehound.entries ALTER bytes SET STORAGE EXTERNAL, ALTER block SET STORAGE EXTERNAL, ALTER terms SET STORAGE EXTERNAL;
CREATE INDEX ON tracehound.entries USING gin (terms) WITH (gin_pending_list_limit = 1024);
CREATE INDEX ON tracehound.entries (log, file, file_offset) WHERE block IS NOT NULL;
CREATE INDEX ON tracehound.entries (last_time) WHERE type = 'capture';
CREATE INDEX ON tracehound.entries (first_time) WHERE type = 'capture';
CREATE INDEX ON tracehound.entries (type, log, idx) WHERE type IN ('segment', 'purge');

CREATE TABLE tracehound.holds (log text, file bigint, ranges bigint[] NOT NULL, actor name NOT NULL DEFAULT session_user, changed_at timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (log, file));

CREATE TABLE tracehound.alerts (
  log text, cause text, actor name, checkpoint text NOT NULL,
  first_at timestamptz NOT NULL DEFAULT now(), last_at timestamptz NOT NULL DEFAULT now(), times bigint NOT NULL DEFAULT 1,
  PRIMARY KEY (log, cause, actor)
);

${ED25519_SQL}

CREATE FUNCTION tracehound.public_key(verifier_key text) RETURNS bytea LANGUAGE sql IMMUTABLE AS $$
  SELECT substring(decode(right(verifier_key, 44), 'base64') FROM 2)
$$;

CREATE FUNCTION tracehound.own_log(log_id text) RETURNS tracehound.logs LANGUAGE plpgsql AS $$
DECLARE found_log tracehound.logs;
BEGIN
  SELECT * INTO found_log FROM tracehound.logs WHERE id = log_id FOR UPDATE;
  IF NOT FOUND OR NOT (found_log.owner = session_user OR has_table_privilege(session_user, 'tracehound.holds', 'INSERT')) THEN
    RAISE insufficient_privilege USING MESSAGE = format('log %s belongs to another role', log_id);
  END IF;
  RETURN found_log;
END $$;

CREATE FUNCTION tracehound.open_log(log_id text, verifier_key text, OUT size bigint, OUT staged bigint) ${GUARDED} AS $$
DECLARE l tracehound.logs;
BEGIN
  INSERT INTO tracehound.logs (id, owner, first_key, key) VALUES (log_id, session_user, verifier_key, verifier_key) ON CONFLICT DO NOTHING;
  l := tracehound.own_log(log_id);
  size := l.size;
  staged := l.staged;
END $$;

CREATE FUNCTION tracehound.unstage(log_id text) RETURNS void ${GUARDED} AS $$
DECLARE l tracehound.logs := tracehound.own_log(log_id);
BEGIN
  DELETE FROM tracehound.entries WHERE log = log_id AND idx >= l.size;
  UPDATE tracehound.logs SET staged = size, staged_frontier = frontier WHERE id = log_id;
END $$;

-- "links" and "blocks" hold each row's bytes end to end, and "items" the rest of it.
CREATE FUNCTION tracehound.stage(log_id text, start bigint, items jsonb, links bytea, blocks bytea) RETURNS bigint ${GUARDED} AS $$
DECLARE
  l tracehound.logs := tracehound.own_log(log_id);
  tree bytea[] := l.staged_frontier;
  item record; link bytea; node bytea; width bigint;
  link_at integer := 1; block_at integer := 1;
BEGIN
  IF start IS DISTINCT FROM l.staged THEN RAISE EXCEPTION 'log % continues at entry %', log_id, l.staged; END IF;
  FOR item IN SELECT * FROM jsonb_to_recordset(items) AS x(type text, level integer, length integer, file bigint, "offset" bigint, block integer, listed integer, terms text, first bigint, last bigint) LOOP
    link := substring(links FROM link_at FOR item.length);
    width := 1::bigint << item.level;
    IF item.level NOT BETWEEN 0 AND 52 OR start % width <> 0 OR (item.type = 'pruned' AND length(link) <> 32) OR (item.type <> 'pruned' AND item.level <> 0) THEN
      RAISE EXCEPTION 'entry % of log % is malformed', start, log_id;
    END IF;
    INSERT INTO tracehound.entries VALUES (log_id, start, item.type, item.level, link, item.file, item.offset, substring(blocks FROM block_at FOR item.block), item.listed, item.terms::bigint[], item.first, item.last);
    link_at := link_at + item.length;
    block_at := block_at + coalesce(item.block, 0);
    start := start + width;
    node := CASE WHEN item.type = 'pruned' THEN link ELSE sha256(decode('00', 'hex') || link) END;
    WHILE (start / width) % 2 = 0 LOOP
      node := sha256(decode('01', 'hex') || tree[cardinality(tree)] || node);
      tree := tree[1:cardinality(tree) - 1];
      width := width * 2;
    END LOOP;
    tree := tree || node;
  END LOOP;
  UPDATE tracehound.logs SET staged = start, staged_frontier = tree WHERE id = log_id;
  RETURN start;
END $$;

-- The key that signed the note: the registered one, or one that it handed over to. NULL if neither did.
CREATE FUNCTION tracehound.signer_of(note text, registered text) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  body text := split_part(note, E'\\n\\n', 1);
  signature text := substring(substring(note FROM length(body) + 3) FROM E'^\\\\S+ \\\\S+ (\\\\S+)\\n$');
  line text; words text[];
BEGIN
  FOREACH line IN ARRAY (string_to_array(body, E'\\n'))[4:] LOOP
    words := string_to_array(line, ' ');
    CONTINUE WHEN words[2] IS DISTINCT FROM registered;
    IF tracehound.ed25519_verify(tracehound.public_key(registered), convert_to(format(E'tracehound handover v1\\n%s\\n%s\\n', words[2], words[3]), 'UTF8'), decode(words[4], 'base64')) IS NOT TRUE THEN RETURN NULL; END IF;
    registered := words[3];
  END LOOP;
  RETURN CASE WHEN tracehound.ed25519_verify(tracehound.public_key(registered), convert_to(body || E'\\n', 'UTF8'), substring(decode(signature, 'base64') FROM 5)) THEN registered END;
EXCEPTION WHEN data_exception THEN RETURN NULL;
END $$;

-- Returns NULL, or why the checkpoint is refused. It does not raise, so that the alert is committed.
CREATE FUNCTION tracehound.seal(log_id text, note text) RETURNS text ${GUARDED} AS $$
DECLARE
  l tracehound.logs := tracehound.own_log(log_id);
  lines text[] := string_to_array(note, E'\\n');
  claimed bigint := substring(lines[2] FROM '^[1-9][0-9]{0,14}$');
  root bytea := l.staged_frontier[cardinality(l.staged_frontier)];
  signer text; refusal text;
BEGIN
  IF note = l.checkpoint AND l.staged = l.size THEN RETURN NULL; END IF;
  FOR i IN REVERSE cardinality(l.staged_frontier) - 1 .. 1 LOOP root := sha256(decode('01', 'hex') || l.staged_frontier[i] || root); END LOOP;
  IF length(note) <= 65536 THEN signer := tracehound.signer_of(note, l.key); END IF;
  IF signer IS NULL OR claimed IS NULL OR lines[1] <> split_part(signer, '+', 1) || '/' || log_id THEN refusal := 'not signed by the registered key';
  ELSIF claimed < l.size THEN refusal := 'rollback';
  ELSIF claimed <> l.staged OR lines[3] IS DISTINCT FROM encode(root, 'base64') THEN refusal := 'fork';
  END IF;
  IF refusal IS NULL THEN
    UPDATE tracehound.logs SET size = staged, frontier = staged_frontier, checkpoint = note, key = signer, sealed_at = now() WHERE id = log_id;
    RETURN NULL;
  END IF;
  PERFORM tracehound.unstage(log_id);
  INSERT INTO tracehound.alerts AS a (log, cause, actor, checkpoint) VALUES (log_id, refusal, session_user, left(coalesce(note, ''), 65536))
    ON CONFLICT (log, cause, actor) DO UPDATE SET last_at = now(), times = a.times + 1;
  PERFORM pg_notify('tracehound_alerts', log_id || ' ' || refusal);
  RETURN refusal;
END $$;

-- An eraser can blank bytes and drop search terms, and can write nothing else.
CREATE FUNCTION tracehound.blank(log_id text, entry bigint, ranges integer[], kept_terms bigint[]) RETURNS void ${GUARDED} AS $$
DECLARE content bytea := (SELECT block FROM tracehound.entries WHERE log = log_id AND idx = entry FOR UPDATE);
BEGIN
  FOR i IN 1 .. cardinality(ranges) BY 2 LOOP
    content := overlay(content PLACING decode(repeat('00', least(ranges[i + 1], length(content) - ranges[i])), 'hex') FROM ranges[i] + 1);
  END LOOP;
  UPDATE tracehound.entries SET block = content, terms = ARRAY(SELECT unnest(terms) INTERSECT SELECT unnest(kept_terms)) WHERE log = log_id AND idx = entry;
END $$;

REVOKE ALL ON ALL FUNCTIONS IN SCHEMA tracehound FROM PUBLIC;

DO $$
DECLARE role_name text;
BEGIN
  FOREACH role_name IN ARRAY ARRAY['tracehound_host', 'tracehound_reader', 'tracehound_eraser'] LOOP
    BEGIN
      IF to_regrole(role_name) IS NULL THEN EXECUTE format('CREATE ROLE %I NOLOGIN', role_name); END IF;
    EXCEPTION WHEN insufficient_privilege THEN CONTINUE;
    END;
    EXECUTE format('GRANT USAGE ON SCHEMA tracehound TO %1$I; GRANT SELECT ON tracehound.migrations TO %1$I', role_name);
    IF role_name <> 'tracehound_reader' THEN EXECUTE format('GRANT EXECUTE ON FUNCTION tracehound.open_log, tracehound.stage, tracehound.unstage, tracehound.seal TO %I', role_name); END IF;
    IF role_name <> 'tracehound_host' THEN EXECUTE format('GRANT SELECT ON ALL TABLES IN SCHEMA tracehound TO %I', role_name); END IF;
    IF role_name = 'tracehound_eraser' THEN EXECUTE format('GRANT INSERT, UPDATE ON tracehound.holds TO %1$I; GRANT EXECUTE ON FUNCTION tracehound.blank TO %1$I', role_name); END IF;
  END LOOP;
END $$;
`
