// The functions through which a host appends. They keep the arguments and answers of revision 1.

import { GUARDED } from './guarded.js'

export const APPENDING_SQL: string = `
CREATE FUNCTION tracehound.without_erased(given tracehound.entries, erased bigint[])
RETURNS tracehound.entries LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  IF EXISTS (
    SELECT FROM tracehound.spans_in_block(erased, given.file_offset, length(given.block))
  ) THEN
    given.block := tracehound.zeroed(given.block, given.file_offset, erased);
    given.terms := tracehound.needed_terms(given.log, given.bytes, given.block);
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
    IF added.type = 'purge' AND tracehound.is_eraser(session_user) THEN
      PERFORM tracehound.permit_purge(log, file, ranges)
      FROM tracehound.purge_targets(tracehound.unpack(added.bytes));
    END IF;
  END LOOP;
  UPDATE tracehound.logs SET staged = start, staged_frontier = tree WHERE id = log_id;
  RETURN start;
END $$;

-- Takes in the holds of a log's entries from "first" up to "stop", and returns their purges.
CREATE FUNCTION tracehound.follow_entries(log_id text, first bigint, stop bigint)
RETURNS SETOF tracehound.purges LANGUAGE plpgsql AS $$
DECLARE
  link record;
  entry jsonb;
  follows_pruning boolean := false;
BEGIN
  -- The column "type" is the host's word, so a purge is looked for in the signed bytes.
  FOR link IN
    SELECT type, bytes FROM tracehound.entries
    WHERE log = log_id AND idx >= first AND idx < stop AND (
      type IN ('hold', 'release', 'pruned', 'segment') OR position('purge' IN bytes) > 0
    )
    ORDER BY idx
  LOOP
    IF link.type = 'pruned' THEN
      follows_pruning := follows_pruning
        OR EXISTS (SELECT FROM tracehound.chain_holds WHERE log = log_id);
      CONTINUE;
    END IF;
    CONTINUE WHEN link.type = 'segment' AND NOT follows_pruning
      AND position('purge' IN link.bytes) = 0;

    entry := tracehound.unpack(link.bytes);
    RETURN QUERY SELECT log_id, target.* FROM tracehound.purge_targets(entry) AS target;
    BEGIN
      IF entry ->> 'type' IN ('hold', 'release') THEN
        PERFORM tracehound.follow_hold(log_id, entry);
      ELSIF entry ->> 'type' = 'segment' THEN
        PERFORM tracehound.forget_holds_of_dropped_files(log_id, entry -> 'state');
        follows_pruning := false;
      END IF;
    EXCEPTION WHEN data_exception OR not_null_violation THEN
      -- Readers refuse a malformed entry, so it holds nothing.
      NULL;
    END;
  END LOOP;
END $$;

-- Why a checkpoint cannot follow the log's last one, or NULL if it can.
CREATE FUNCTION tracehound.refusal_of(opened tracehound.logs, note text, signer text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
  lines constant text[] := string_to_array(note, E'\\n');
  claimed constant bigint := substring(lines[2] FROM '^[1-9][0-9]{0,14}$');
  tree constant bytea[] := opened.staged_frontier;
  root bytea := tree[cardinality(tree)];
BEGIN
  FOR i IN REVERSE cardinality(tree) - 1 .. 1 LOOP
    root := sha256(decode('01', 'hex') || tree[i] || root);
  END LOOP;
  RETURN CASE
    WHEN signer IS NULL OR claimed IS NULL
      OR lines[1] <> split_part(signer, '+', 1) || '/' || opened.id
      THEN 'not signed by the registered key'
    WHEN opened.size = 0 AND NOT tracehound.may_register(note, opened.key)
      THEN 'its key may not register a log'
    WHEN claimed < opened.size THEN 'rollback'
    WHEN claimed <> opened.staged OR lines[3] IS DISTINCT FROM encode(root, 'base64') THEN 'fork'
  END;
END $$;

-- Returns NULL, or why the checkpoint is refused. It does not raise, so that the alert is
-- committed.
CREATE OR REPLACE FUNCTION tracehound.seal(log_id text, note text) RETURNS text ${GUARDED} AS $$
DECLARE
  opened constant tracehound.logs := tracehound.own_log(log_id);
  signer text;
  refusal text;
  purge tracehound.purges;
BEGIN
  IF note = opened.checkpoint AND opened.staged = opened.size THEN RETURN NULL; END IF;
  IF length(note) <= 65536 THEN signer := tracehound.signer_of(note, opened.key); END IF;
  refusal := tracehound.refusal_of(opened, note, signer);
  IF refusal IS NOT NULL THEN
    PERFORM tracehound.unstage(log_id);
    PERFORM tracehound.raise_alert(log_id, refusal, session_user, note);
    -- A key that is not allowed must not keep the id from the log that it belongs to.
    DELETE FROM tracehound.logs WHERE id = log_id AND refusal = 'its key may not register a log';
    RETURN refusal;
  END IF;

  UPDATE tracehound.logs
  SET size = staged, frontier = staged_frontier, checkpoint = note, key = signer, sealed_at = now()
  WHERE id = log_id;
  -- A purge can come before the log that it names, and only now is that log's owner known.
  IF opened.size = 0 THEN
    PERFORM tracehound.check_purge(earlier) FROM tracehound.purges AS earlier WHERE target = log_id;
  END IF;
  FOR purge IN SELECT * FROM tracehound.follow_entries(log_id, opened.size, opened.staged) LOOP
    INSERT INTO tracehound.purges SELECT purge.*;
    PERFORM tracehound.check_purge(purge);
  END LOOP;
  RETURN NULL;
END $$;
`
