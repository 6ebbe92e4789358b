// The tables and columns that revision 2 adds. All ranges are runs of bytes in a vault file.

export const TABLES_SQL: string = `
CREATE TABLE tracehound.revisions (
  revision integer PRIMARY KEY,
  applied_at timestamptz NOT NULL DEFAULT now()
);

-- Whether the row came without its records, or is a hash in place of entries. Only a host of
-- release 0.1.0 makes a reader rely on this, because its entries do not say what it had shipped.
ALTER TABLE tracehound.entries ADD came_empty boolean NOT NULL DEFAULT false;

-- For a log that is shipped again under a new id, the id that it has on its host.
ALTER TABLE tracehound.logs ADD original text;

-- With no rows, any key may register a log.
CREATE TABLE tracehound.allowed_keys (
  key text PRIMARY KEY,
  actor name NOT NULL DEFAULT session_user,
  added_at timestamptz NOT NULL DEFAULT now()
);

-- The archive's own holds. The one with the empty id, which release 0.1.0 knows, is in "holds".
CREATE TABLE tracehound.case_holds (
  log text,
  file bigint,
  hold text CHECK (hold <> ''),
  ranges bigint[] NOT NULL,
  chosen bigint[] NOT NULL,
  PRIMARY KEY (log, file, hold)
);

-- Who placed or released each of the archive's own holds, and why. Rows are only ever added.
CREATE TABLE tracehound.hold_changes (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  changed_at timestamptz NOT NULL DEFAULT now(),
  actor name NOT NULL DEFAULT session_user,
  action text NOT NULL CHECK (action IN ('hold', 'release')),
  hold text NOT NULL,
  note jsonb NOT NULL DEFAULT '{}',
  log text NOT NULL,
  file bigint NOT NULL,
  ranges bigint[] NOT NULL,
  chosen bigint[] NOT NULL DEFAULT '{}',
  -- Whether the change left the hold nothing in that file.
  ends_hold boolean NOT NULL DEFAULT false
);
CREATE INDEX ON tracehound.hold_changes (log, file, hold);

-- The holds that each log's own accepted entries have placed, and not released.
CREATE TABLE tracehound.chain_holds (
  log text,
  file bigint,
  hold text,
  ranges bigint[] NOT NULL,
  PRIMARY KEY (log, file, hold)
);

-- The targets of accepted "purge" entries. "log" has the entry, and "target" has the records.
CREATE TABLE tracehound.purges (
  log text NOT NULL,
  target text NOT NULL,
  file bigint NOT NULL,
  ranges bigint[] NOT NULL
);
CREATE INDEX ON tracehound.purges (target);

-- What an eraser has permitted a purge to remove, and what an eraser has removed.
CREATE TABLE tracehound.erasures (
  log text,
  file bigint,
  permitted bigint[] NOT NULL DEFAULT '{}',
  blanked bigint[] NOT NULL DEFAULT '{}',
  PRIMARY KEY (log, file)
);

CREATE VIEW tracehound.all_holds AS
  SELECT log, file, '' AS hold, ranges, '{}'::bigint[] AS chosen, false AS in_chain
  FROM tracehound.holds WHERE ranges <> '{}'
  UNION ALL SELECT log, file, hold, ranges, chosen, false FROM tracehound.case_holds
  UNION ALL SELECT log, file, hold, ranges, '{}', true FROM tracehound.chain_holds;

-- As in release 0.1.0, the right to write holds is what makes a role an eraser.
CREATE FUNCTION tracehound.is_eraser(role_name name) RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT EXISTS (
    SELECT FROM pg_roles
    WHERE rolname = role_name AND has_table_privilege(oid, 'tracehound.holds', 'INSERT')
  )
$$;

CREATE FUNCTION tracehound.raise_alert(log_id text, why text, role_name name, note text)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO tracehound.alerts AS alert (log, cause, actor, checkpoint)
  VALUES (log_id, why, role_name, left(coalesce(note, ''), 65536))
  ON CONFLICT (log, cause, actor) DO UPDATE SET last_at = now(), times = alert.times + 1;
  PERFORM pg_notify('tracehound_alerts', log_id || ' ' || why);
END $$;
`
