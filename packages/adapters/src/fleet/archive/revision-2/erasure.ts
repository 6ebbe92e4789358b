// Removing records in SQL, and deciding whose `purge` entries may do so.

import { GUARDED } from './guarded.js'

export const ERASURE_SQL: string = `
CREATE FUNCTION tracehound.note_erasure(
  log_id text, file_id bigint, now_permitted bigint[], now_blanked bigint[]
) RETURNS void LANGUAGE sql AS $$
  INSERT INTO tracehound.erasures VALUES (log_id, file_id) ON CONFLICT DO NOTHING;
  UPDATE tracehound.erasures
  SET permitted = tracehound.runs_plus(permitted, now_permitted || now_blanked),
    blanked = tracehound.runs_plus(blanked, now_blanked)
  WHERE log = log_id AND file = file_id;
$$;

-- An eraser calls this before it signs a purge, which any role's shipper may then bring.
CREATE FUNCTION tracehound.permit_purge(log_id text, file_id bigint, ranges bigint[])
RETURNS void ${GUARDED} AS $$
BEGIN
  PERFORM tracehound.require_runs(ranges);
  PERFORM tracehound.note_erasure(
    log_id, file_id, tracehound.runs_minus(ranges, tracehound.held(log_id, file_id)), '{}'
  );
END $$;

-- The targets of an entry if it is a purge, and none otherwise.
CREATE FUNCTION tracehound.purge_targets(entry jsonb)
RETURNS TABLE (log text, file bigint, ranges bigint[]) LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE target jsonb;
BEGIN
  IF entry ->> 'type' IS DISTINCT FROM 'purge' THEN RETURN; END IF;
  FOR target IN SELECT jsonb_array_elements(entry -> 'targets') LOOP
    log := target ->> 'log';
    file := target ->> 'file';
    ranges := tracehound.runs_of(target -> 'ranges');
    PERFORM tracehound.require_runs(ranges);
    IF log ~ '^[0-9a-f]{16}$' AND file IS NOT NULL THEN RETURN NEXT; END IF;
  END LOOP;
EXCEPTION WHEN data_exception THEN
  -- Readers refuse a malformed entry, so it purges nothing.
  RETURN;
END $$;

-- Raises an alert if a purge reaches into another role's log further than an eraser has permitted.
-- One in an eraser's log is an erasure in that eraser's own copy, and no host's doing.
CREATE FUNCTION tracehound.check_purge(purge tracehound.purges) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM tracehound.raise_alert(
    purge.log, format('purge in log %s that no eraser permitted', purge.target),
    source.owner, source.checkpoint
  )
  FROM tracehound.logs AS source, tracehound.logs AS target
  WHERE source.id = purge.log AND target.id = purge.target AND source.owner <> target.owner
    AND NOT tracehound.is_eraser(source.owner)
    AND '{}' <> tracehound.runs_minus(purge.ranges, (
      SELECT permitted FROM tracehound.erasures WHERE log = purge.target AND file = purge.file
    ));
END $$;

-- The first six bytes of a hash in hex, as a number. See terms.ts.
CREATE FUNCTION tracehound.term_of_hash(hex text) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
  SELECT ('x' || left(hex, 12))::bit(48)::bigint
$$;

-- How a host spells an address in the index: no brackets, port or zone, and IPv4 not mapped.
CREATE FUNCTION tracehound.canonical_address(spelling text) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE bare constant text := regexp_replace(btrim(spelling), '^([0-9.]+|.*]):[0-9]{1,5}$', '\\1');
BEGIN
  RETURN regexp_replace(host(split_part(btrim(bare, '[]'), '%', 1)::inet), '^::ffff:(?=.*[.])', '');
EXCEPTION WHEN data_exception THEN RETURN spelling;
END $$;

-- The search terms that an entry must have for the records of its block that are not blank.
CREATE FUNCTION tracehound.needed_terms(log_id text, entry_bytes bytea, block bytea)
RETURNS bigint[] LANGUAGE sql IMMUTABLE AS $$
  WITH entry AS MATERIALIZED (
    SELECT tracehound.unpack(entry_bytes) AS fields
  ), records AS (
    SELECT place::integer - 1 AS trace, size::integer, fields,
      (sum(size::integer) OVER (ORDER BY place) - size::integer)::integer AS start
    FROM entry,
      jsonb_array_elements_text(fields #> '{block,sizes}') WITH ORDINALITY AS sizes (size, place)
  ), traces AS (
    SELECT * FROM records WHERE trace < jsonb_array_length(fields -> 'serials')
  ), contexts AS MATERIALIZED (
    SELECT tracehound.unpack(substring(block FROM start + 1 FOR size)) AS context
    FROM (
      SELECT * FROM traces WHERE fields ->> 'type' <> 'analysis'
      UNION ALL SELECT * FROM records WHERE fields ->> 'type' = 'gap'
    ) AS with_address
    WHERE fields #> '{block,sealed}' IS NULL
  ), texts (term) AS (
    SELECT 'ip ' || (context ->> 'ip') FROM contexts
    UNION SELECT 'ip ' || tracehound.canonical_address(context ->> 'ip') FROM contexts
    UNION SELECT 'other spelling' FROM contexts
      WHERE context ->> 'ip' <> tracehound.canonical_address(context ->> 'ip')
    UNION SELECT 'rule ' || jsonb_array_elements_text(context -> 'ruleIds') FROM contexts
    UNION SELECT format('serial %s %s', log_id, (fields -> 'serials' ->> trace)::bigint / 64)
      FROM traces
    UNION SELECT 'category ' || (fields ->> 'category') FROM entry
    UNION SELECT 'severity ' || (fields ->> 'severity') FROM entry
    UNION SELECT 'encrypted' FROM entry WHERE fields #> '{block,sealed}' IS NOT NULL
  ), hashes (hex) AS (
    SELECT encode(sha256(decode(term, 'escape')), 'hex') FROM texts
    UNION SELECT substr(fields ->> 'names', 16 * trace + 1, 16) FROM traces
    UNION SELECT substr(
      fields #>> '{block,hashes}', 64 * (jsonb_array_length(fields -> 'serials') + trace) + 1, 64
    ) FROM traces WHERE fields ->> 'type' = 'capture'
  )
  SELECT ARRAY(SELECT tracehound.term_of_hash(hex) FROM hashes WHERE hex IS NOT NULL)
$$;

-- "ranges" count from the start of the entry's block. The trigger on "entries" refuses held ones.
CREATE OR REPLACE FUNCTION tracehound.blank(
  log_id text, entry bigint, ranges integer[], kept_terms bigint[]
) RETURNS void ${GUARDED} AS $$
DECLARE
  stored tracehound.entries;
  in_file bigint[];
BEGIN
  PERFORM tracehound.require_runs(ranges);
  PERFORM tracehound.lock_log(log_id);
  SELECT * INTO stored FROM tracehound.entries WHERE log = log_id AND idx = entry FOR UPDATE;
  IF stored.block IS NULL THEN RETURN; END IF;

  SELECT tracehound.all_runs(ARRAY[stored.file_offset + start, bytes]) INTO in_file
  FROM tracehound.spans_in_block(ranges, 0, length(stored.block));
  stored.block := tracehound.zeroed(stored.block, stored.file_offset, in_file);

  -- To take a held record out of the index would be to hide it.
  IF EXISTS (
    SELECT FROM tracehound.spans_in_block(
      tracehound.held(log_id, stored.file), stored.file_offset, length(stored.block)
    )
  ) THEN
    kept_terms := kept_terms || tracehound.needed_terms(log_id, stored.bytes, stored.block);
  END IF;

  UPDATE tracehound.entries
  SET block = stored.block, terms = ARRAY(SELECT unnest(terms) INTERSECT SELECT unnest(kept_terms))
  WHERE log = log_id AND idx = entry;
  PERFORM tracehound.note_erasure(log_id, stored.file, '{}', in_file);
END $$;

-- Removes ranges of a vault file. A block of which nothing is left gives up its space and its
-- terms.
CREATE FUNCTION tracehound.expire(log_id text, file_id bigint, ranges bigint[])
RETURNS void ${GUARDED} AS $$
DECLARE gone bigint[];
BEGIN
  PERFORM tracehound.require_runs(ranges);
  PERFORM tracehound.lock_log(log_id);
  IF tracehound.runs_minus(ranges, tracehound.held(log_id, file_id))
    <> tracehound.runs_plus(ranges, '{}')
  THEN
    RAISE restrict_violation USING
      MESSAGE = format('file %s of log %s has records that are under a hold', file_id, log_id);
  END IF;
  PERFORM tracehound.note_erasure(log_id, file_id, '{}', ranges);
  SELECT blanked INTO gone FROM tracehound.erasures WHERE log = log_id AND file = file_id;

  UPDATE tracehound.entries SET block = NULL, terms = NULL, first_time = NULL, last_time = NULL
  FROM tracehound.spans(gone) AS span
  WHERE log = log_id AND file = file_id AND block IS NOT NULL
    AND file_offset >= span.start AND file_offset + length(block) <= span.stop;

  UPDATE tracehound.entries SET block = tracehound.zeroed(block, file_offset, ranges)
  WHERE log = log_id AND file = file_id AND block IS NOT NULL AND EXISTS (
    SELECT FROM tracehound.spans_in_block(ranges, file_offset, length(block)) AS part
    WHERE NOT tracehound.is_blank(substring(block FROM part.start + 1 FOR part.bytes))
  );
END $$;
`
