// Accepts or refuses a checkpoint for the staged entries.

import { GUARDED } from './guarded.js'

export const SEALING_SQL: string = `
-- Whether the staged rows of a log under a new id have bytes that an eraser removed from the same
-- entries under its earlier id. They cannot be blanked here, because no purge names the new id.
CREATE FUNCTION tracehound.brings_back_removed(opened tracehound.logs) RETURNS boolean
LANGUAGE sql STABLE AS $$
  SELECT EXISTS (
    SELECT FROM tracehound.erasures
      JOIN tracehound.entries AS again ON again.log = opened.id AND again.file = erasures.file
      JOIN tracehound.entries AS earlier ON earlier.log = erasures.log AND earlier.idx = again.idx,
      tracehound.spans_in_block(blanked, again.file_offset, length(again.block)) AS part
    WHERE erasures.log = opened.original AND again.idx >= opened.size
      AND earlier.bytes = again.bytes
      AND NOT tracehound.is_blank(substring(again.block FROM part.start + 1 FOR part.bytes))
  )
$$;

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
  IF opened.original IS NOT NULL AND tracehound.brings_back_removed(opened) THEN
    PERFORM tracehound.raise_alert(log_id, 'removed records came back', session_user, note);
  END IF;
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
