-- `examined` is set by a run that examined every value that left. It stays NULL for a run of
-- version 0.1.0, which examined 200 values of each field.
ALTER TABLE pipeline_runs
  ADD COLUMN examined jsonb,
  ADD COLUMN warnings jsonb NOT NULL DEFAULT '[]';
