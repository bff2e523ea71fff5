import { pool } from "./pool";

/**
 * Has the database write about a megabyte to a new file, and throws if it can't. A change to a row
 * would prove nothing, since it often fits in a page that is already there.
 */
export async function probeDatabaseRoom(): Promise<void> {
  await pool().query(
    `CREATE TEMPORARY TABLE kairn_room ON COMMIT DROP AS
     SELECT repeat('x', 1000) FROM generate_series(1, 1000)`,
  );
}
