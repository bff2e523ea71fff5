-- What Kairn remembers of the clocks. lib/platform/clock/judge.ts explains the first three.
-- `clock_skew_ms` is a disagreement that some process reported, and `clock_wrong_at` is the last
-- time that a clock was seen to be wrong.
ALTER TABLE deployment
  ADD clock_seen_at timestamptz(3) NOT NULL DEFAULT now(),
  ADD clock_leap_ms bigint NOT NULL DEFAULT 0,
  ADD clock_accepted_skew_ms bigint NOT NULL DEFAULT 0,
  ADD clock_accepted_at timestamptz(3),
  ADD clock_skew_ms bigint NOT NULL DEFAULT 0,
  ADD clock_wrong_at timestamptz(3) NOT NULL DEFAULT now();

-- For a log whose timestamps are ahead of the clock. `waiting_since` is when the unsealed entry
-- `waiting_seq` was really stored, and `accepted_timestamp` is one that the operator knows of.
-- None of them is evidence.
ALTER TABLE audit_heads
  ADD waiting_seq bigint,
  ADD waiting_since timestamptz(3),
  ADD accepted_timestamp timestamptz(3);

-- The time of each log's last entry. The caller must be able to list the tenants.
CREATE FUNCTION kairn_latest_timestamps() RETURNS TABLE (tenant text, latest timestamptz)
LANGUAGE plpgsql AS $$
DECLARE
  scope text := coalesce(current_setting('app.tenant_id', true), '');
  one text COLLATE "C";
BEGIN
  FOREACH one IN ARRAY ARRAY(SELECT tenant_id FROM tenants) LOOP
    PERFORM set_config('app.tenant_id', one, true);
    RETURN QUERY
      SELECT one, "timestamp"::timestamptz FROM audit_logs
      WHERE tenant_id = one ORDER BY seq DESC LIMIT 1;
  END LOOP;
  PERFORM set_config('app.tenant_id', scope, true);
END $$;

-- The clock may be wrong at this very start, so the last time seen comes from the data. A worker
-- keeps the job `expire-exports` at most an hour ahead of the database's clock. Without that job,
-- the latest time that Kairn wrote has to do.
SELECT set_config('app.lookup', 'on', true);
UPDATE deployment SET clock_seen_at = coalesce(
  (SELECT max(run_at) - interval '1 hour' FROM jobs WHERE kind = 'expire-exports'),
  greatest(
    (SELECT max(latest) FROM kairn_latest_timestamps() WHERE isfinite(latest)),
    (SELECT max(checked_at) FROM audit_alarms),
    (SELECT max(signed_at) FROM audit_checkpoints)
  ),
  now()
);
SELECT set_config('app.lookup', '', true);

ALTER FUNCTION kairn_grant_access RENAME TO kairn_grant_table_access;

CREATE FUNCTION kairn_grant_access(tenant_role text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM kairn_grant_table_access(tenant_role);
  EXECUTE format(
    'GRANT UPDATE (clock_seen_at, clock_leap_ms, clock_accepted_skew_ms, clock_skew_ms, clock_wrong_at)
     ON deployment TO %I', tenant_role);
END $$;
