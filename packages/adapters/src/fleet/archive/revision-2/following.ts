// How the database learns of holds and purges from the entries that it has accepted.

export const FOLLOWING_SQL: string = `
-- Takes in an accepted "hold" or "release" entry.
CREATE FUNCTION tracehound.follow_hold(log_id text, entry jsonb) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  file_id constant bigint := entry ->> 'file';
  hold_id constant text := coalesce(entry ->> 'hold', '');
  changed constant bigint[] := tracehound.runs_of(entry -> 'ranges');
BEGIN
  PERFORM tracehound.require_runs(changed);
  INSERT INTO tracehound.chain_holds VALUES (log_id, file_id, hold_id, '{}') ON CONFLICT DO NOTHING;
  UPDATE tracehound.chain_holds
  SET ranges = tracehound.changed_runs(ranges, entry ->> 'type', changed)
  WHERE log = log_id AND file = file_id AND hold = hold_id;
  DELETE FROM tracehound.chain_holds WHERE log = log_id AND file = file_id AND ranges = '{}';
END $$;

-- A host prunes a "release" entry once its file is gone, and may do so before it ships the entry.
-- The "drop" entry, or the state in a later "segment" entry, then shows that the file has no holds.
CREATE FUNCTION tracehound.forget_holds_of_dropped_files(log_id text, state jsonb) RETURNS void
LANGUAGE sql AS $$
  DELETE FROM tracehound.chain_holds
  WHERE log = log_id AND to_jsonb(file) < state -> 'nextFile'
    AND NOT state -> 'vault' @> jsonb_build_array(jsonb_build_object('id', file))
$$;

CREATE FUNCTION tracehound.follow_holds(log_id text, entry jsonb) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  CASE entry ->> 'type'
    WHEN 'hold', 'release' THEN PERFORM tracehound.follow_hold(log_id, entry);
    WHEN 'segment' THEN PERFORM tracehound.forget_holds_of_dropped_files(log_id, entry -> 'state');
    WHEN 'drop' THEN
      DELETE FROM tracehound.chain_holds WHERE log = log_id AND to_jsonb(file) = entry -> 'file';
    ELSE NULL;
  END CASE;
EXCEPTION WHEN data_exception OR not_null_violation OR program_limit_exceeded THEN
  -- Readers refuse a malformed entry, so it holds nothing.
  NULL;
END $$;

-- Takes in the holds of a log's entries from "first" up to "stop", and returns their purges.
CREATE FUNCTION tracehound.follow_entries(log_id text, first bigint, stop bigint)
RETURNS SETOF tracehound.purges LANGUAGE plpgsql AS $$
DECLARE
  link record;
  entry jsonb;
  -- Decoding is slow, and most "drop" and "segment" entries say nothing new of holds.
  may_have_missed_release boolean := false;
BEGIN
  -- The column "type" is the host's word, so a purge is looked for in the signed bytes.
  FOR link IN
    SELECT type, bytes, may_be_purge
    FROM tracehound.entries, LATERAL (SELECT position('purge' IN bytes) > 0) AS found (may_be_purge)
    WHERE log = log_id AND idx >= first AND idx < stop
      AND (type IN ('hold', 'release', 'pruned', 'segment', 'drop') OR may_be_purge)
    ORDER BY idx
  LOOP
    IF link.type = 'pruned' THEN
      may_have_missed_release := EXISTS (SELECT FROM tracehound.chain_holds WHERE log = log_id);
      CONTINUE;
    END IF;
    CONTINUE WHEN link.type IN ('segment', 'drop')
      AND NOT may_have_missed_release AND NOT link.may_be_purge;

    entry := tracehound.unpack(link.bytes);
    RETURN QUERY SELECT log_id, target.* FROM tracehound.purge_targets(entry) AS target;
    PERFORM tracehound.follow_holds(log_id, entry);
    may_have_missed_release := may_have_missed_release
      AND EXISTS (SELECT FROM tracehound.chain_holds WHERE log = log_id);
  END LOOP;
END $$;
`
