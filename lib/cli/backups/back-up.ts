import { mkdir, rename, rm, stat } from "node:fs/promises";
import path from "node:path";
import type pg from "pg";
import { clockAlarms } from "@/lib/platform/clock/alarms";
import { readClocks } from "@/lib/platform/clock/reading";
import { listSequences, listTables, readTable } from "@/lib/platform/database/copy-tables";
import { appliedNames } from "@/lib/platform/database/migrate";
import { withOwner } from "@/lib/platform/database/owner";
import { runningInstance } from "@/lib/platform/instance";
import { errorMessage, OperatorError } from "@/lib/platform/operator-error";
import { readSettings, type Settings } from "@/lib/platform/settings";
import { atExit } from "../lifetime";
import { connect } from "../operate";
import { counted, type Reporting, report } from "../output";
import { END_OF_TABLE, FORMAT, type Header, jsonFrame, writeArchive } from "./archive";
import { DAY_MS, defaultFolder, expireBackups, stamp } from "./expire";
import { collectKeys } from "./outside-files";

const MAX_DAYS = 36_500;

export async function requireEmbedded({ DATABASE_URL, KAIRN_DATA_DIR }: Settings): Promise<void> {
  const running = (await runningInstance(KAIRN_DATA_DIR))?.ready;
  if (!DATABASE_URL && running?.embedded !== false) return;
  throw new OperatorError(
    "This command is for the embedded database. With DATABASE_URL, use PostgreSQL's own tools, " +
      "as docs/operations.md describes.",
  );
}

async function* frames(client: pg.Client, header: Header): AsyncGenerator<Buffer> {
  yield jsonFrame(header);
  // Before the snapshot, so that no checkpoint in a backup covers an entry that it lacks.
  yield jsonFrame(await collectKeys());
  await client.query("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  const migrations = await appliedNames(client);
  const tables = await listTables(client);
  yield jsonFrame({ migrations, tables, sequences: await listSequences(client) });
  for (const table of tables) {
    for await (const rows of readTable(client, table)) if (rows.length > 0) yield rows;
    yield END_OF_TABLE;
  }
}

export async function backUp(
  given: string | undefined,
  options: Reporting & { keepDays: string },
): Promise<void> {
  const days = Number(options.keepDays);
  if (!Number.isInteger(days) || days < 1 || days > MAX_DAYS) {
    throw new OperatorError(`--keep-days must be a whole number from 1 to ${MAX_DAYS}.`, 2);
  }
  const settings = readSettings();
  await requireEmbedded(settings);
  await connect();

  const now = new Date();
  const createdAt = now.toISOString();
  const expiresAt = new Date(now.getTime() + days * DAY_MS).toISOString();
  const folder = path.resolve(given ?? defaultFolder(settings));
  const file = path.join(folder, `kairn-${stamp(now)}.backup`);
  const partial = `${file}.partial`;
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    atExit(() => rm(partial, { force: true }));
    await withOwner((client) =>
      writeArchive(partial, frames(client, { format: FORMAT, createdAt, expiresAt })),
    );
    await rename(partial, file);
  } catch (error) {
    throw new OperatorError(`No backup was made in ${folder}: ${errorMessage(error)}`);
  }

  const clocks = await readClocks();
  const expired = await expireBackups(folder, new Date(clocks.expiryTime));
  const { size: bytes } = await stat(file);
  report(options, { file, bytes, createdAt, expiresAt, expired }, [
    `Backed up to ${file} (${counted(bytes, "byte")}). It expires on ${expiresAt.slice(0, 10)}.`,
    "It holds every key and all personal data. Keep a copy on another disk, and keep it private.",
    ...expired.map((name) => `Deleted ${name}, which had expired.`),
    ...clockAlarms(clocks).map(({ detail }) => detail),
  ]);
}
