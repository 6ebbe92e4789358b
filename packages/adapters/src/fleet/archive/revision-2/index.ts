// The archive's second migration. Every function that release 0.1.0 calls keeps its arguments and
// answers, so its hosts and commands work on.
// A released migration never changes; a change is a new one.

import { ERASURE_SQL } from './erasure.js'
import { FOLLOWING_SQL } from './following.js'
import { HOLDS_SQL } from './holds.js'
import { KEYS_SQL } from './keys.js'
import { MESSAGEPACK_SQL } from './messagepack.js'
import { REPAIR_SQL } from './repair.js'
import { RUNS_SQL } from './runs.js'
import { SEALING_SQL } from './sealing.js'
import { STAGING_SQL } from './staging.js'
import { TABLES_SQL } from './tables.js'

/** Works out, from what the archive has already, what the new functions would have noted. */
const EXISTING_DATA_SQL = `
-- Only a row that came with its block can have search terms that its entry alone does not give.
CREATE FUNCTION tracehound.has_terms_of_records(stored tracehound.entries) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  RETURN (stored.terms <@ tracehound.needed_terms(stored.log, stored.bytes, NULL)) IS FALSE;
EXCEPTION WHEN data_exception THEN RETURN false;
END $$;

UPDATE tracehound.entries AS stored SET came_empty = true
WHERE CASE
  WHEN file IS NOT NULL AND block IS NULL THEN NOT tracehound.has_terms_of_records(stored)
  ELSE type = 'pruned'
END;
DROP FUNCTION tracehound.has_terms_of_records;

INSERT INTO tracehound.hold_changes (changed_at, actor, action, hold, log, file, ranges)
SELECT changed_at, actor, 'hold', '', log, file, ranges FROM tracehound.holds
WHERE ranges <> '{}' ORDER BY changed_at;

INSERT INTO tracehound.purges
SELECT purge.* FROM tracehound.logs, tracehound.follow_entries(id, 0, size) AS purge;

-- Revision 1 did not note who shipped a purge. But a host could never blank a byte there, so a
-- purge was an eraser's if its log is an eraser's, or as far as it has been carried out.
SELECT tracehound.permit_purge(target, file, ranges)
FROM tracehound.purges JOIN tracehound.logs ON id = log WHERE tracehound.is_eraser(owner);

SELECT tracehound.note_erasure(
  target, purge.file, '{}', tracehound.all_runs(ARRAY[file_offset + part.start, part.bytes])
)
FROM tracehound.purges AS purge
  JOIN tracehound.entries AS stored
    ON stored.log = target AND stored.file = purge.file AND block IS NOT NULL,
  tracehound.spans_in_block(ranges, file_offset, length(block)) AS part
WHERE tracehound.is_blank(substring(block FROM part.start + 1 FOR part.bytes))
GROUP BY target, purge.file;

SELECT tracehound.check_purge(purge) FROM tracehound.purges AS purge;
`

const GRANTS_SQL = `
REVOKE ALL ON ALL FUNCTIONS IN SCHEMA tracehound FROM PUBLIC;
GRANT SELECT ON tracehound.revisions TO PUBLIC;

-- Whichever role has a right of revision 1 gets the rights that go with it, also if it was made by
-- an administrator and has another name.
DO $$
DECLARE grantee_name text;
BEGIN
  FOR grantee_name IN SELECT grantee::regrole FROM pg_proc, aclexplode(proacl)
    WHERE oid = 'tracehound.seal'::regproc AND grantee <> 0
  LOOP
    EXECUTE 'GRANT EXECUTE ON FUNCTION tracehound.log_sizes, tracehound.report_went_back,
      tracehound.name_original, tracehound.lost_entries, tracehound.refill,
      tracehound.leave_to_host TO ' || grantee_name;
  END LOOP;

  FOR grantee_name IN SELECT grantee::regrole FROM pg_class, aclexplode(relacl)
    WHERE oid = 'tracehound.entries'::regclass AND privilege_type = 'SELECT' AND grantee <> 0
  LOOP
    EXECUTE 'GRANT SELECT ON ALL TABLES IN SCHEMA tracehound TO ' || grantee_name;
  END LOOP;

  FOR grantee_name IN SELECT grantee::regrole FROM pg_proc, aclexplode(proacl)
    WHERE oid = 'tracehound.blank'::regproc AND grantee <> 0
  LOOP
    EXECUTE 'GRANT EXECUTE ON FUNCTION tracehound.permit_purge, tracehound.expire,
      tracehound.change_hold, tracehound.redact_hold_text, tracehound.allow_key,
      tracehound.disallow_key TO ' || grantee_name;
  END LOOP;
END $$;
`

/** Without this, a shipper could add rows that neither the old functions nor this would note. */
const LOCK_SQL = 'LOCK tracehound.logs, tracehound.entries, tracehound.holds;'

export const REVISION_2: string = [
  LOCK_SQL,
  RUNS_SQL,
  MESSAGEPACK_SQL,
  TABLES_SQL,
  HOLDS_SQL,
  ERASURE_SQL,
  KEYS_SQL,
  STAGING_SQL,
  FOLLOWING_SQL,
  SEALING_SQL,
  REPAIR_SQL,
  EXISTING_DATA_SQL,
  GRANTS_SQL,
].join('\n')
