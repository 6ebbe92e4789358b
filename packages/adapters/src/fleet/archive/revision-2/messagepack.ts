// A MessagePack decoder in PL/pgSQL. With it the database learns of holds and purges from the
// signed entries themselves, and so needs no help from a host, whichever release that host runs.
//
// Binary values become hex. Text is in bytea's "escape" format, so that any bytes can be decoded.

export const MESSAGEPACK_SQL: string = `
CREATE FUNCTION tracehound.big_endian(bytes bytea, at integer, width integer) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE number numeric := 0;
BEGIN
  FOR i IN at .. at + width - 1 LOOP number := number * 256 + get_byte(bytes, i); END LOOP;
  RETURN number;
END $$;

-- An IEEE 754 number, rounded. Entries use one for an integer of more than 32 bits.
CREATE FUNCTION tracehound.float_at(bytes bytea, at integer, width integer) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  bits constant numeric := tracehound.big_endian(bytes, at, width);
  fraction_bits constant numeric := CASE width WHEN 4 THEN 23 ELSE 52 END;
  bias constant numeric := CASE width WHEN 4 THEN 127 ELSE 1023 END;
  one constant numeric := 2 ^ fraction_bits;
  exponent constant numeric := div(bits, one) % (2 * bias + 2) - bias;
  magnitude constant numeric := round((one + bits % one) * 2 ^ greatest(exponent, -2) / one);
BEGIN
  RETURN CASE WHEN get_byte(bytes, at) >= 128 THEN -magnitude ELSE magnitude END;
END $$;

-- Reads the value that starts at byte "at", counted from 0, and moves "at" past it.
CREATE FUNCTION tracehound.unpack_at(bytes bytea, INOUT at integer, OUT value jsonb)
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  tag constant integer := get_byte(bytes, at);
  kind text;
  size numeric;
  width integer := 0;
  item record;
  items jsonb[] := '{}';
BEGIN
  at := at + 1;
  -- The tag either holds the number or the size itself, or says how many bytes of it follow.
  CASE
    WHEN tag < 128 THEN kind := 'unsigned'; size := tag;
    WHEN tag < 144 THEN kind := 'map'; size := tag - 128;
    WHEN tag < 160 THEN kind := 'list'; size := tag - 144;
    WHEN tag < 192 THEN kind := 'text'; size := tag - 160;
    WHEN tag = 192 THEN value := 'null'; RETURN;
    WHEN tag IN (194, 195) THEN value := to_jsonb(tag = 195); RETURN;
    WHEN tag BETWEEN 196 AND 198 THEN kind := 'binary'; width := 1 << (tag - 196);
    WHEN tag IN (202, 203) THEN kind := 'float'; width := 4 << (tag - 202);
    WHEN tag BETWEEN 204 AND 207 THEN kind := 'unsigned'; width := 1 << (tag - 204);
    WHEN tag BETWEEN 208 AND 211 THEN kind := 'signed'; width := 1 << (tag - 208);
    WHEN tag BETWEEN 217 AND 219 THEN kind := 'text'; width := 1 << (tag - 217);
    WHEN tag IN (220, 221) THEN kind := 'list'; width := 2 << (tag - 220);
    WHEN tag IN (222, 223) THEN kind := 'map'; width := 2 << (tag - 222);
    WHEN tag >= 224 THEN value := to_jsonb(tag - 256); RETURN;
    ELSE RAISE data_exception USING MESSAGE = 'entries use no extension types';
  END CASE;
  IF width > 0 THEN size := tracehound.big_endian(bytes, at, width); END IF;
  at := at + width;

  CASE kind
    WHEN 'unsigned' THEN value := to_jsonb(size);
    WHEN 'signed' THEN
      IF get_byte(bytes, at - width) >= 128 THEN size := size - round(256::numeric ^ width); END IF;
      value := to_jsonb(size);
    WHEN 'float' THEN value := to_jsonb(tracehound.float_at(bytes, at - width, width));
    WHEN 'text', 'binary' THEN
      value := to_jsonb(encode(
        substring(bytes FROM at + 1 FOR size::integer),
        CASE kind WHEN 'text' THEN 'escape' ELSE 'hex' END
      ));
      at := at + size;
    ELSE
      FOR i IN 1 .. CASE kind WHEN 'map' THEN 2 * size ELSE size END LOOP
        item := tracehound.unpack_at(bytes, at);
        at := item.at;
        items[i] := item.value;
      END LOOP;
      IF kind = 'list' THEN value := to_jsonb(items); RETURN; END IF;
      SELECT coalesce(jsonb_object_agg(items[i] #>> '{}', items[i + 1]), '{}') INTO value
      FROM generate_series(1, cardinality(items), 2) AS i;
  END CASE;
END $$;

-- NULL for bytes that are no MessagePack. Readers refuse a log that has such an entry.
CREATE FUNCTION tracehound.unpack(bytes bytea) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  -- The concatenation fetches a stored value once, and not again for each of its bytes.
  RETURN (tracehound.unpack_at(bytes || ''::bytea, 0)).value;
EXCEPTION WHEN data_exception OR statement_too_complex OR program_limit_exceeded THEN
  RETURN NULL;
END $$;
`
