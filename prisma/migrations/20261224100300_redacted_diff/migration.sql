-- A member of the content part: which of the fields that are redacted on both sides changed.
ALTER TABLE audit_logs ADD COLUMN redacted_diff text;

-- An erasure of the content part blanks this column with the others.
CREATE OR REPLACE FUNCTION kairn_guard_audit_logs() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  path text := coalesce(current_setting('kairn.removal', true), '');
  expected record;
BEGIN
  IF TG_OP = 'DELETE' AND (path = 'tenant' OR (path = 'notice' AND OLD.removal IS NULL)) THEN
    RETURN OLD;
  END IF;
  IF TG_OP = 'UPDATE' AND path = 'notice' AND OLD.source <> 'platform' THEN
    expected := OLD;
    IF NEW.actor_salt IS NULL THEN
      expected.actor_salt := NULL;
      expected.user_id := NULL;
      expected.user_name := NULL;
      expected.ip_address := NULL;
      expected.user_agent := NULL;
      expected.api_key_prefix := NULL;
    END IF;
    IF NEW.content_salt IS NULL THEN
      expected.content_salt := NULL;
      expected.entity_id := NULL;
      expected.entity_name := NULL;
      expected.request_id := NULL;
      expected.subjects := NULL;
      expected.changes := NULL;
      expected.before := NULL;
      expected.after := NULL;
      expected.metadata := NULL;
      expected.redacted_diff := NULL;
    END IF;
    IF NEW IS NOT DISTINCT FROM expected THEN
      RETURN NEW;
    END IF;
  END IF;
  RAISE EXCEPTION 'Audit logs are immutable and cannot be deleted.'
    USING ERRCODE = 'insufficient_privilege';
END $$;
