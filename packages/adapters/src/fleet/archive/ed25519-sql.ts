// Ed25519 verification (RFC 8032, section 5.1.7) in PL/pgSQL. PostgreSQL has none, and the archive must not
// take a host's word for a signature. Only public values pass through it, so its timing does not matter.

const P = '57896044618658097711785492504343953926634992332820282019728792003956564819949'
const ORDER = '7237005577332262213973186563042994240857116359379907606001950938285454250989'
const D = '37095705934669439343138083508754565189542113879843219016388785533085940283555'
const ROOT_OF_MINUS_ONE =
  '19681161376707505956807079304988542015446066515923890162744021073123829784752'

export const ED25519_SQL: string = `
CREATE FUNCTION tracehound.little_endian(bytes bytea) RETURNS numeric LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE n numeric := 0;
BEGIN
  FOR i IN REVERSE length(bytes) - 1 .. 0 LOOP n := n * 256 + get_byte(bytes, i); END LOOP;
  RETURN n;
END $$;

CREATE FUNCTION tracehound.field_power(base numeric, exponent numeric) RETURNS numeric LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE p constant numeric := ${P}; result numeric := 1;
BEGIN
  WHILE exponent > 0 LOOP
    IF exponent % 2 = 1 THEN result := result * base % p; END IF;
    base := base * base % p;
    exponent := div(exponent, 2);
  END LOOP;
  RETURN result;
END $$;

-- Points are {X, Y, Z, T}. Remainders may be negative until they are compared.
CREATE FUNCTION tracehound.point_add(m numeric[], n numeric[]) RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  p constant numeric := ${P};
  a numeric := (m[2] - m[1]) * (n[2] - n[1]);
  b numeric := (m[2] + m[1]) * (n[2] + n[1]);
  c numeric := 2 * m[4] * n[4] * ${D} % p;
  d numeric := 2 * m[3] * n[3] % p;
  e numeric := (b - a) % p;
  h numeric := (b + a) % p;
BEGIN
  RETURN ARRAY[e * (d - c) % p, (d + c) * h % p, (d - c) * (d + c) % p, e * h % p];
END $$;

CREATE FUNCTION tracehound.point_decode(bytes bytea) RETURNS numeric[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  p constant numeric := ${P};
  y numeric := tracehound.little_endian(set_bit(bytes, 255, 0));
  u numeric := (y * y + p - 1) % p;
  v numeric := (${D} * y * y + 1) % p;
  v3 numeric := v * v * v % p;
  x numeric := u * v3 * tracehound.field_power(u * v3 * v3 * v % p, div(p - 5, 8)) % p;
BEGIN
  IF v * x * x % p <> u THEN x := x * ${ROOT_OF_MINUS_ONE} % p; END IF;
  IF y >= p OR v * x * x % p <> u OR (x = 0 AND get_bit(bytes, 255) = 1) THEN RETURN NULL; END IF;
  IF x % 2 <> get_bit(bytes, 255) THEN x := p - x; END IF;
  RETURN ARRAY[x, y, 1, x * y % p];
END $$;

CREATE FUNCTION tracehound.ed25519_verify(public_key bytea, message bytea, signature bytea) RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  p constant numeric := ${P};
  base constant numeric[] := tracehound.point_decode(decode('58' || repeat('66', 31), 'hex'));
  s bytea := substring(signature FROM 33);
  a numeric[]; r numeric[]; both_points numeric[]; k numeric; k_bits integer[];
  total numeric[] := ARRAY[0, 1, 1, 0];
BEGIN
  IF length(public_key) <> 32 OR length(signature) <> 64 OR tracehound.little_endian(s) >= ${ORDER} THEN RETURN false; END IF;
  a := tracehound.point_decode(public_key);
  r := tracehound.point_decode(substring(signature FOR 32));
  IF a IS NULL OR r IS NULL OR message IS NULL THEN RETURN false; END IF;
  a := ARRAY[-a[1], a[2], 1, -a[4]];
  both_points := tracehound.point_add(base, a);
  k := tracehound.little_endian(sha512(substring(signature FOR 32) || public_key || message)) % ${ORDER};
  FOR i IN 0 .. 252 LOOP k_bits[i] := k % 2; k := div(k, 2); END LOOP;
  -- [S]B - [k]A in one pass, which must be R.
  FOR i IN REVERSE 252 .. 0 LOOP
    total := tracehound.point_add(total, total);
    IF get_bit(s, i) + k_bits[i] > 0 THEN
      total := tracehound.point_add(total, CASE WHEN k_bits[i] = 0 THEN base WHEN get_bit(s, i) = 0 THEN a ELSE both_points END);
    END IF;
  END LOOP;
  RETURN (total[1] - r[1] * total[3]) % p = 0 AND (total[2] - r[2] * total[3]) % p = 0;
END $$;
`
