// Which keys the archive takes: none of small order, and only listed ones if an operator lists any.

import { GUARDED } from './guarded.js'

/** The prime of the curve's field, 2^255 - 19. */
const P = '57896044618658097711785492504343953926634992332820282019728792003956564819949'

export const KEYS_SQL: string = `
-- Whether the bytes are a point whose order does not divide 8. Under a key of such an order,
-- anyone can make a signature that RFC 8032 accepts.
CREATE FUNCTION tracehound.is_sound_key(public_key bytea) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE point numeric[];
BEGIN
  IF length(public_key) = 32 THEN point := tracehound.point_decode(public_key); END IF;
  IF point IS NULL THEN RETURN false; END IF;
  FOR doubling IN 1 .. 3 LOOP point := tracehound.point_add(point, point); END LOOP;
  -- Eight times a point has an x of 0 only if it is the neutral element.
  RETURN point[1] % ${P} <> 0;
END $$;

ALTER FUNCTION tracehound.ed25519_verify RENAME TO ed25519_equation_holds;

CREATE FUNCTION tracehound.ed25519_verify(public_key bytea, message bytea, signature bytea)
RETURNS boolean LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  IF signature IS NULL OR NOT tracehound.is_sound_key(public_key) THEN RETURN false; END IF;
  RETURN tracehound.ed25519_equation_holds(public_key, message, signature);
END $$;

CREATE FUNCTION tracehound.require_sound_key(verifier_key text) RETURNS void
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  IF NOT tracehound.is_sound_key(tracehound.public_key(verifier_key)) THEN
    RAISE invalid_parameter_value USING
      MESSAGE = 'the key is of small order, or is no point of the curve';
  END IF;
END $$;

-- Whether a listed key is among those that lead from "registered" to the note's signer. It follows
-- the handovers as "signer_of" does, which must have checked their signatures.
CREATE FUNCTION tracehound.may_register(note text, registered text) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
DECLARE
  succession text[] := ARRAY[registered];
  line text;
BEGIN
  IF NOT EXISTS (SELECT FROM tracehound.allowed_keys) THEN RETURN true; END IF;
  FOREACH line IN ARRAY (string_to_array(split_part(note, E'\\n\\n', 1), E'\\n'))[4:] LOOP
    CONTINUE WHEN split_part(line, ' ', 2) <> succession[cardinality(succession)];
    succession := succession || split_part(line, ' ', 3);
  END LOOP;
  RETURN EXISTS (SELECT FROM tracehound.allowed_keys WHERE key = ANY (succession));
END $$;

-- Each of these returns whether it changed the list.
CREATE FUNCTION tracehound.allow_key(verifier_key text) RETURNS boolean ${GUARDED} AS $$
BEGIN
  PERFORM tracehound.require_sound_key(verifier_key);
  INSERT INTO tracehound.allowed_keys VALUES (verifier_key) ON CONFLICT DO NOTHING;
  RETURN FOUND;
END $$;

CREATE FUNCTION tracehound.disallow_key(verifier_key text) RETURNS boolean ${GUARDED} AS $$
BEGIN
  DELETE FROM tracehound.allowed_keys WHERE key = verifier_key;
  RETURN FOUND;
END $$;
`
