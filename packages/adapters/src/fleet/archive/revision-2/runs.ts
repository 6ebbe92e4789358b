// Sets of integers in SQL. As in entries, a set is a flat list of pairs of a start and a length.

/** No entry has a larger number, and the sum of two of these fits a bigint. */
const MAX = Number.MAX_SAFE_INTEGER

export const RUNS_SQL: string = `
CREATE FUNCTION tracehound.spans(runs bigint[]) RETURNS TABLE (start bigint, stop bigint)
LANGUAGE sql IMMUTABLE AS $$
  SELECT min(number) FILTER (WHERE place % 2 = 1), sum(number)::bigint
  FROM unnest(runs) WITH ORDINALITY AS numbers (number, place)
  GROUP BY (place + 1) / 2
$$;

CREATE FUNCTION tracehound.require_runs(runs bigint[]) RETURNS void
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  IF (cardinality(runs) % 2 = 0 AND 0 <= ALL (runs) AND ${MAX} >= ALL (runs))
    IS NOT TRUE
  THEN
    RAISE invalid_parameter_value USING MESSAGE = 'ranges are pairs of a start and a length';
  END IF;
END $$;

-- The pairs of either argument may overlap and be in any order. Those of the result do not.
CREATE FUNCTION tracehound.runs_minus(runs bigint[], removed bigint[]) RETURNS bigint[]
LANGUAGE sql IMMUTABLE AS $$
  WITH edges (at, kept, cut) AS (
    SELECT start, 1, 0 FROM tracehound.spans(runs)
    UNION ALL SELECT stop, -1, 0 FROM tracehound.spans(runs)
    UNION ALL SELECT start, 0, 1 FROM tracehound.spans(removed)
    UNION ALL SELECT stop, 0, -1 FROM tracehound.spans(removed)
  ), sides AS (
    SELECT at, sum(sum(kept)) OVER upwards > 0 AND sum(sum(cut)) OVER upwards = 0 AS is_inside
    FROM edges GROUP BY at WINDOW upwards AS (ORDER BY at)
  ), turns AS (
    SELECT at, is_inside, lag(is_inside, 1, false) OVER (ORDER BY at) AS was_inside FROM sides
  )
  SELECT ARRAY(
    SELECT CASE WHEN is_inside THEN at ELSE at - lag(at) OVER (ORDER BY at) END
    FROM turns WHERE is_inside <> was_inside ORDER BY at
  )
$$;

CREATE FUNCTION tracehound.runs_plus(runs bigint[], added bigint[]) RETURNS bigint[]
LANGUAGE sql IMMUTABLE AS $$
  SELECT tracehound.runs_minus(runs || added, '{}')
$$;

CREATE FUNCTION tracehound.runs_joined(runs bigint[], added bigint[]) RETURNS bigint[]
LANGUAGE sql IMMUTABLE AS $$
  SELECT runs || added
$$;

CREATE FUNCTION tracehound.runs_in_order(runs bigint[]) RETURNS bigint[] LANGUAGE sql IMMUTABLE AS $$
  SELECT tracehound.runs_minus(runs, '{}')
$$;

CREATE AGGREGATE tracehound.all_runs(bigint[]) (
  SFUNC = tracehound.runs_joined, STYPE = bigint[], INITCOND = '{}',
  FINALFUNC = tracehound.runs_in_order
);

CREATE FUNCTION tracehound.runs_of(list jsonb) RETURNS bigint[] LANGUAGE sql IMMUTABLE AS $$
  SELECT ARRAY(SELECT number::numeric::bigint FROM jsonb_array_elements_text(list) AS number)
$$;

-- The parts of a file's runs that lie in a block, counted from the start of that block.
CREATE FUNCTION tracehound.spans_in_block(runs bigint[], block_start bigint, block_bytes integer)
RETURNS TABLE (start integer, bytes integer) LANGUAGE sql IMMUTABLE AS $$
  SELECT (first - block_start)::integer, (last - first)::integer
  FROM tracehound.spans(runs) AS span,
    greatest(span.start, block_start) AS first,
    least(span.stop, block_start::numeric + coalesce(block_bytes, 0)) AS last
  WHERE first < last
$$;

CREATE FUNCTION tracehound.is_blank(bytes bytea) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
  SELECT length(btrim(bytes, decode('00', 'hex'))) = 0
$$;

-- The block, with zeros wherever the runs of its file cover it.
CREATE FUNCTION tracehound.zeroed(block bytea, block_start bigint, runs bigint[]) RETURNS bytea
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE part record;
BEGIN
  FOR part IN SELECT * FROM tracehound.spans_in_block(runs, block_start, length(block)) LOOP
    block := overlay(block PLACING decode(repeat('00', part.bytes), 'hex') FROM part.start + 1);
  END LOOP;
  RETURN block;
END $$;
`
