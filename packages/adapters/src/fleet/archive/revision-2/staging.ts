// The functions through which a host registers a log and stages its entries. They keep the arguments
// and answers of revision 1.

import { GUARDED } from './guarded.js'

export const STAGING_SQL: string = `
CREATE FUNCTION tracehound.without_erased(given tracehound.entries, erased bigint[])
RETURNS tracehound.entries LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE whole constant bytea := given.block;
BEGIN
  IF EXISTS (
    SELECT FROM tracehound.spans_in_block(erased, given.file_offset, length(whole))
  ) THEN
    given.block := tracehound.zeroed(whole, given.file_offset, erased);
    -- A term that the database cannot work out stays, because a remaining record may need it.
    given.terms := tracehound.needed_terms(given.log, given.bytes, given.block) || ARRAY(
      SELECT unnest(given.terms)
      EXCEPT SELECT unnest(tracehound.needed_terms(given.log, given.bytes, whole))
    );
  END IF;
  RETURN given;
END $$;

-- "links" and "blocks" hold each row's bytes end to end, and "items" the rest of it.
CREATE FUNCTION tracehound.rows_of(
  log_id text, start bigint, items jsonb, links bytea, blocks bytea
) RETURNS SETOF tracehound.entries LANGUAGE plpgsql AS $$
DECLARE
  item record;
  link_at integer := 1;
  block_at integer := 1;
  made tracehound.entries;
  erased bigint[];
BEGIN
  FOR item IN SELECT * FROM jsonb_to_recordset(items) AS fields (
    type text, level integer, length integer, file bigint, "offset" bigint, block integer,
    listed integer, terms text, first bigint, last bigint
  ) LOOP
    made := ROW(
      log_id, start, item.type, item.level, substring(links FROM link_at FOR item.length),
      item.file, item.offset, substring(blocks FROM block_at FOR item.block), item.listed,
      item.terms::bigint[], item.first, item.last,
      item.type = 'pruned' OR (item.file IS NOT NULL AND item.block IS NULL)
    );
    IF item.level NOT BETWEEN 0 AND 52 OR start % (1::bigint << item.level) <> 0
      OR (item.type = 'pruned' AND length(made.bytes) <> 32)
      OR (item.type <> 'pruned' AND item.level <> 0)
    THEN
      RAISE EXCEPTION 'entry % of log % is malformed', start, log_id;
    END IF;

    -- A row that is shipped again must not bring back what an eraser has removed from it.
    SELECT blanked INTO erased FROM tracehound.erasures WHERE log = log_id AND file = made.file;
    IF FOUND THEN made := tracehound.without_erased(made, erased); END IF;
    RETURN NEXT made;
    link_at := link_at + item.length;
    block_at := block_at + coalesce(item.block, 0);
    start := start + (1::bigint << item.level);
  END LOOP;
END $$;

-- The Merkle frontier after a row has been added to it.
CREATE FUNCTION tracehound.grown(tree bytea[], added tracehound.entries) RETURNS bytea[]
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  width bigint := 1::bigint << added.level;
  size constant bigint := added.idx + width;
  node bytea := added.bytes;
BEGIN
  IF added.type <> 'pruned' THEN node := sha256(decode('00', 'hex') || node); END IF;
  WHILE (size / width) % 2 = 0 LOOP
    node := sha256(decode('01', 'hex') || tree[cardinality(tree)] || node);
    tree := tree[1:cardinality(tree) - 1];
    width := width * 2;
  END LOOP;
  RETURN tree || node;
END $$;

-- Rows that outlived their log's own row may be the only copy, so they count as staged.
CREATE FUNCTION tracehound.stage_orphans(log_id text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  orphan tracehound.entries;
  tree bytea[] := '{}';
  reached bigint := 0;
BEGIN
  FOR orphan IN SELECT * FROM tracehound.entries WHERE log = log_id ORDER BY idx LOOP
    EXIT WHEN orphan.idx <> reached;
    tree := tracehound.grown(tree, orphan);
    reached := reached + (1::bigint << orphan.level);
  END LOOP;
  UPDATE tracehound.logs SET staged = reached, staged_frontier = tree WHERE id = log_id;
END $$;

CREATE OR REPLACE FUNCTION tracehound.open_log(
  log_id text, verifier_key text, OUT size bigint, OUT staged bigint
) ${GUARDED} AS $$
DECLARE opened tracehound.logs;
BEGIN
  INSERT INTO tracehound.logs (id, owner, first_key, key)
  VALUES (log_id, session_user, verifier_key, verifier_key) ON CONFLICT DO NOTHING;
  IF FOUND THEN
    PERFORM tracehound.require_sound_key(verifier_key);
    PERFORM tracehound.stage_orphans(log_id);
  END IF;
  opened := tracehound.own_log(log_id);
  size := opened.size;
  staged := opened.staged;
END $$;

-- An eraser's command also ships the store that it runs in. If that is one host's, so is a new log
-- there, because that host's application may write to it next.
CREATE FUNCTION tracehound.leave_to_host(log_id text, logs_of_store text[])
RETURNS void ${GUARDED} AS $$
DECLARE
  hosts constant name[] := ARRAY(
    SELECT DISTINCT owner FROM tracehound.logs
    WHERE id = ANY (logs_of_store) AND size > 0 AND NOT tracehound.is_eraser(owner)
  );
BEGIN
  UPDATE tracehound.logs SET owner = hosts[1]
  WHERE id = log_id AND size = 0 AND owner = session_user AND tracehound.is_eraser(session_user)
    AND cardinality(hosts) = 1;
END $$;

CREATE OR REPLACE FUNCTION tracehound.stage(
  log_id text, start bigint, items jsonb, links bytea, blocks bytea
) RETURNS bigint ${GUARDED} AS $$
DECLARE
  opened constant tracehound.logs := tracehound.own_log(log_id);
  tree bytea[] := opened.staged_frontier;
  added tracehound.entries;
BEGIN
  IF start IS DISTINCT FROM opened.staged THEN
    RAISE EXCEPTION 'log % continues at entry %', log_id, opened.staged;
  END IF;
  FOR added IN SELECT * FROM tracehound.rows_of(log_id, start, items, links, blocks) LOOP
    INSERT INTO tracehound.entries SELECT added.* ON CONFLICT DO NOTHING;
    tree := tracehound.grown(tree, added);
    start := added.idx + (1::bigint << added.level);
    -- An eraser of release 0.1.0 asks for no permit. That it ships the purge itself counts as one.
    IF added.type = 'purge' AND tracehound.is_eraser(session_user)
      AND NOT items @> '[{"needsPermit": true}]'
    THEN
      PERFORM tracehound.permit_purge(log, file, ranges)
      FROM tracehound.purge_targets(tracehound.unpack(added.bytes));
    END IF;
  END LOOP;
  UPDATE tracehound.logs SET staged = start, staged_frontier = tree WHERE id = log_id;
  RETURN start;
END $$;
`
