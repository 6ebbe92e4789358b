// The functions with which a host finds that the archive has lost something, and gives it again.

import { GUARDED } from './guarded.js'

export const REPAIR_SQL: string = `
-- The accepted size of each of these logs, as far as the caller may ship them, and whether its
-- first and last rows are there. This is cheap enough for every round of a shipper.
CREATE FUNCTION tracehound.log_sizes(log_ids text[])
RETURNS TABLE (id text, size bigint, is_whole boolean) ${GUARDED} AS $$
BEGIN
  RETURN QUERY
  SELECT own.id, own.size, own.size IS NOT DISTINCT FROM (
    SELECT idx + (1::bigint << level) FROM tracehound.entries
    WHERE log = own.id AND idx < own.size ORDER BY idx DESC LIMIT 1
  ) AND EXISTS (SELECT FROM tracehound.entries WHERE log = own.id AND idx = 0)
  FROM tracehound.logs AS own
  WHERE own.id = ANY (log_ids) AND (own.owner = session_user OR tracehound.is_eraser(session_user));
END $$;

CREATE FUNCTION tracehound.report_went_back(log_id text, note text) RETURNS void ${GUARDED} AS $$
BEGIN
  PERFORM tracehound.own_log(log_id);
  PERFORM tracehound.raise_alert(log_id, 'went back', session_user, note);
END $$;

-- A reader checks by their hashes how much the two logs have in common.
CREATE FUNCTION tracehound.name_original(log_id text, original_id text) RETURNS void
${GUARDED} AS $$
BEGIN
  PERFORM tracehound.own_log(log_id);
  UPDATE tracehound.logs AS renamed SET original = left(original_id, 16)
  WHERE id = log_id AND original IS NULL AND NOT EXISTS (
    SELECT FROM tracehound.logs
    WHERE id = left(original_id, 16) AND owner <> renamed.owner AND NOT tracehound.is_eraser(owner)
  );
END $$;

-- Whether the row has lost records that it came with, and that no eraser removed.
CREATE FUNCTION tracehound.has_lost_block(stored tracehound.entries) RETURNS boolean
LANGUAGE sql STABLE AS $$
  SELECT stored.block IS NULL AND stored.file IS NOT NULL AND NOT stored.came_empty
    AND NOT EXISTS (
      SELECT FROM tracehound.erasures, tracehound.spans(blanked) AS span
      WHERE log = stored.log AND file = stored.file
        AND stored.file_offset >= span.start AND stored.file_offset < span.stop
    )
$$;

-- The accepted entries that have lost their row or their records, as runs of indexes.
CREATE FUNCTION tracehound.lost_entries(log_id text) RETURNS bigint[] ${GUARDED} AS $$
DECLARE
  -- Without a lock, because this reads the whole log.
  accepted constant bigint := (
    SELECT size FROM tracehound.logs
    WHERE id = log_id AND (owner = session_user OR tracehound.is_eraser(session_user))
  );
BEGIN
  RETURN tracehound.runs_plus(ARRAY(
    WITH links AS (
      SELECT idx, idx + (1::bigint << level) AS stop FROM tracehound.entries AS stored
      WHERE log = log_id AND idx < accepted AND (
        block IS NOT NULL OR file IS NULL OR NOT tracehound.has_lost_block(stored)
      )
      UNION ALL SELECT accepted, accepted
    ), holes AS (
      SELECT lag(stop, 1, 0::bigint) OVER (ORDER BY idx) AS start, idx AS stop FROM links
    )
    SELECT unnest(ARRAY[start, stop - start]) FROM holes WHERE start < stop
  ), '{}');
END $$;

-- Puts rows and records back where there are none, and returns how many. It replaces nothing, and
-- brings back nothing that an eraser removed. Readers check the rows against the checkpoint.
CREATE FUNCTION tracehound.refill(log_id text, start bigint, items jsonb, links bytea, blocks bytea)
RETURNS integer ${GUARDED} AS $$
DECLARE
  opened constant tracehound.logs := tracehound.own_log(log_id);
  given tracehound.entries;
  before tracehound.entries;
  stop bigint;
  refilled integer := 0;
BEGIN
  FOR given IN SELECT * FROM tracehound.rows_of(log_id, start, items, links, blocks) LOOP
    stop := given.idx + (1::bigint << given.level);
    EXIT WHEN given.idx < 0 OR stop > opened.size;

    SELECT * INTO before FROM tracehound.entries
    WHERE log = log_id AND idx < stop ORDER BY idx DESC LIMIT 1;
    IF NOT FOUND OR before.idx + (1::bigint << before.level) <= given.idx THEN
      INSERT INTO tracehound.entries SELECT given.*;
    ELSIF before.idx = given.idx AND before.bytes = given.bytes AND given.block IS NOT NULL
      AND tracehound.has_lost_block(before)
    THEN
      UPDATE tracehound.entries SET block = given.block, terms = given.terms
      WHERE log = log_id AND idx = given.idx;
    ELSE
      CONTINUE;
    END IF;
    refilled := refilled + 1;
  END LOOP;

  IF refilled > 0 THEN
    PERFORM tracehound.raise_alert(log_id, 'lost rows', session_user, opened.checkpoint);
  END IF;
  RETURN refilled;
END $$;
`
