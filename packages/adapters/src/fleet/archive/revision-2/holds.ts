// Holds in SQL: how they change, and the trigger that keeps every role from removing held bytes.

import { GUARDED } from './guarded.js'

export const HOLDS_SQL: string = `
CREATE FUNCTION tracehound.held(log_id text, file_id bigint) RETURNS bigint[]
LANGUAGE sql STABLE AS $$
  SELECT tracehound.all_runs(ranges) FROM tracehound.all_holds WHERE log = log_id AND file = file_id
$$;

-- Whatever changes a log's holds or removes its bytes calls this first, so they take turns.
CREATE FUNCTION tracehound.lock_log(log_id text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM FROM tracehound.logs WHERE id = log_id FOR UPDATE;
END $$;

CREATE FUNCTION tracehound.changed_runs(runs bigint[], action text, change bigint[])
RETURNS bigint[] LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE action
    WHEN 'hold' THEN tracehound.runs_plus(runs, change)
    ELSE tracehound.runs_minus(runs, change)
  END
$$;

CREATE FUNCTION tracehound.keep_held_bytes() RETURNS trigger ${GUARDED} AS $$
DECLARE held constant bigint[] := tracehound.held(OLD.log, OLD.file);
BEGIN
  -- A staged row is not evidence yet, and its host still has it.
  IF held <> '{}'
    AND EXISTS (SELECT FROM tracehound.logs WHERE id = OLD.log AND size > OLD.idx)
    AND EXISTS (
      SELECT FROM tracehound.spans_in_block(held, OLD.file_offset, length(OLD.block)) AS part,
        substring(OLD.block FROM part.start + 1 FOR part.bytes) AS kept
      WHERE kept IS DISTINCT FROM substring(NEW.block FROM part.start + 1 FOR part.bytes)
        AND NOT tracehound.is_blank(kept)
    )
  THEN
    RAISE restrict_violation USING
      MESSAGE = format('entry %s of log %s has records that are under a hold', OLD.idx, OLD.log);
  END IF;
  RETURN coalesce(NEW, OLD);
END $$;

CREATE TRIGGER keep_held_bytes BEFORE UPDATE OF block OR DELETE ON tracehound.entries
FOR EACH ROW WHEN (OLD.block IS NOT NULL) EXECUTE FUNCTION tracehound.keep_held_bytes();

CREATE FUNCTION tracehound.keep_held_rows() RETURNS trigger ${GUARDED} AS $$
BEGIN
  IF EXISTS (SELECT FROM tracehound.all_holds) THEN
    RAISE restrict_violation USING MESSAGE = 'the archive has records that are under a hold';
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER keep_held_rows BEFORE TRUNCATE ON tracehound.entries
EXECUTE FUNCTION tracehound.keep_held_rows();

-- Release 0.1.0 writes to "holds" itself, so the changes of that table are recorded from here.
CREATE FUNCTION tracehound.record_hold_change() RETURNS trigger ${GUARDED} AS $$
DECLARE
  changed constant tracehound.holds := coalesce(NEW, OLD);
  given_note constant text := nullif(current_setting('tracehound.hold_note', true), '');
BEGIN
  PERFORM tracehound.require_runs(coalesce(NEW.ranges, '{}'));
  PERFORM tracehound.lock_log(changed.log);
  IF (NEW.log, NEW.file) <> (OLD.log, OLD.file) THEN
    RAISE restrict_violation USING MESSAGE = 'a hold cannot be moved; release it';
  END IF;
  INSERT INTO tracehound.hold_changes (action, hold, note, log, file, ranges, ends_hold)
  SELECT action, '', coalesce(given_note, '{}')::jsonb, changed.log, changed.file, ranges,
    coalesce(NEW.ranges, '{}') = '{}'
  FROM (VALUES
    ('hold', tracehound.runs_minus(NEW.ranges, OLD.ranges)),
    ('release', tracehound.runs_minus(OLD.ranges, NEW.ranges))
  ) AS changes (action, ranges)
  WHERE ranges <> '{}';
  RETURN NULL;
END $$;

CREATE TRIGGER record_hold_change AFTER INSERT OR UPDATE OR DELETE ON tracehound.holds
FOR EACH ROW EXECUTE FUNCTION tracehound.record_hold_change();

-- Adds ranges to one of the archive's own holds, or takes them from it. "why" is kept as it is.
CREATE FUNCTION tracehound.change_hold(
  change text, hold_id text, why jsonb,
  log_id text, file_id bigint, changed bigint[], changed_chosen bigint[]
) RETURNS void ${GUARDED} AS $$
BEGIN
  PERFORM tracehound.require_runs(changed), tracehound.require_runs(changed_chosen);
  PERFORM tracehound.lock_log(log_id);
  IF hold_id = '' THEN
    PERFORM set_config('tracehound.hold_note', why::text, true);
    INSERT INTO tracehound.holds VALUES (log_id, file_id, '{}') ON CONFLICT DO NOTHING;
    UPDATE tracehound.holds
    SET ranges = tracehound.changed_runs(ranges, change, changed),
      actor = DEFAULT, changed_at = DEFAULT
    WHERE log = log_id AND file = file_id;
    RETURN;
  END IF;

  INSERT INTO tracehound.case_holds VALUES (log_id, file_id, hold_id, '{}', '{}')
  ON CONFLICT DO NOTHING;
  UPDATE tracehound.case_holds
  SET ranges = tracehound.changed_runs(ranges, change, changed),
    chosen = tracehound.changed_runs(chosen, change, changed_chosen)
  WHERE log = log_id AND file = file_id AND hold = hold_id;
  DELETE FROM tracehound.case_holds WHERE log = log_id AND file = file_id AND ranges = '{}';
  INSERT INTO tracehound.hold_changes (action, hold, note, log, file, ranges, chosen, ends_hold)
  VALUES (change, hold_id, why, log_id, file_id, changed, changed_chosen, FOUND);
END $$;

-- An erasure may put its placeholders into the text that came with a change, and nothing else.
CREATE FUNCTION tracehound.redact_hold_text(field text, original text, redacted text)
RETURNS void ${GUARDED} AS $$
DECLARE
  literal constant text := regexp_replace(redacted, '[%_!]', '!\\&', 'g');
  pattern constant text := regexp_replace(literal, '\\[the erased (address|trace)]', '%', 'g');
BEGIN
  IF (field IN ('case', 'reason') AND original LIKE pattern ESCAPE '!') IS NOT TRUE THEN
    RAISE invalid_parameter_value USING MESSAGE = 'that is not a redaction of the text';
  END IF;
  UPDATE tracehound.hold_changes SET note = note || jsonb_build_object(field, redacted)
  WHERE note ->> field = original;
END $$;
`
