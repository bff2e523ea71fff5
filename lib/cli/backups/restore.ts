import { existsSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import path from "node:path";
import { OPERATOR } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { logOrigin } from "@/lib/evidence/log-keys";
import { reportRolledBackLogs } from "@/lib/evidence/rolled-back-logs";
import { reportVanishedLogs } from "@/lib/evidence/vanished-logs";
import { clockAlarms } from "@/lib/platform/clock/alarms";
import { readClocks } from "@/lib/platform/clock/reading";
import { configure } from "@/lib/platform/config";
import { fillTable, setSequence } from "@/lib/platform/database/copy-tables";
import { startEmbeddedDatabase, stopLeftovers } from "@/lib/platform/database/embedded/server";
import { listTenants } from "@/lib/platform/database/lookups";
import { migrate } from "@/lib/platform/database/migrate";
import { changeSchema, ownerScope } from "@/lib/platform/database/owner";
import { loadDeployment } from "@/lib/platform/deployment";
import { writePrivateFile } from "@/lib/platform/files";
import { errorMessage, OperatorError } from "@/lib/platform/operator-error";
import { formatSecrets, type Secrets, secretsFile } from "@/lib/platform/secrets";
import { readSettings, type Settings } from "@/lib/platform/settings";
import { atExit, exitOnSignals, uninterrupted } from "../lifetime";
import {
  alreadyRunning,
  MIGRATIONS,
  openDatabase,
  publicUrl,
  restoreMarker,
  takeDataFolder,
} from "../open-database";
import { counted, type Reporting, report } from "../output";
import { type ArchiveReader, type Header, Keys, Layout, readArchive } from "./archive";
import { requireEmbedded } from "./back-up";
import { hasExpired, stamp } from "./expire";
import { mergeKeys, wasDeleted } from "./outside-files";

/** What a restore puts in the data folder, in place of what is there. */
const REPLACED = ["postgres", "postgres-passwords.json", "postgres.unfinished", "secrets.env"];

function requireOwnKeys(secrets: Secrets): void {
  for (const name of ["AUDIT_SIGNING_KEY", "CONNECTOR_ENCRYPTION_KEY"] as const) {
    if (!process.env[name] || process.env[name] === secrets[name]) continue;
    throw new OperatorError(
      `${name} in the environment isn't the backup's, and would win over it. Unset it first.`,
    );
  }
}

/** Loads the rows into the schema of their time, and then brings that up to date. */
async function load(reader: ArchiveReader): Promise<void> {
  const { migrations, tables, sequences } = await reader.json(Layout);
  await migrate(MIGRATIONS, migrations);
  await changeSchema(async (client) => {
    // Turns foreign keys off, so that the tables can come in any order.
    await client.query("SET LOCAL session_replication_role = replica");
    for (const table of tables) await fillTable(client, table, reader.rows());
    for (const sequence of sequences) await setSequence(client, sequence);
    await reader.finish();
    await client.query("ANALYZE");
  });
  await migrate(MIGRATIONS);
  await loadDeployment();
}

/** On a machine that has no later checkpoint, this entry is all that tells of the restore. */
function recordRestore({ createdAt }: Header): Promise<void> {
  return changeSchema(async (client) => {
    const { rows } = await client.query<{ id: string }>("SELECT tenant_id AS id FROM tenants");
    for (const { id } of rows) {
      await recordAction(await ownerScope(client, id), OPERATOR, {
        action: "restore",
        entityType: "backup",
        verbatim: { backedUpAt: createdAt },
      });
    }
  });
}

/** Builds the database in a folder of its own, so that a bad backup changes nothing. */
async function stage(
  settings: Settings,
  staging: string,
  header: Header,
  reader: ArchiveReader,
): Promise<Keys> {
  const keys = await reader.json(Keys);
  requireOwnKeys(keys.secrets);
  atExit(() => rm(staging, { recursive: true, force: true }));
  await writePrivateFile(secretsFile(staging), formatSecrets(keys.secrets));
  const { stop, ...database } = await uninterrupted(startEmbeddedDatabase(staging));
  atExit(stop);
  configure({ ...settings, url: publicUrl(settings), database, secrets: keys.secrets });
  try {
    await load(reader);
    await recordRestore(header);
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(`The backup can't be loaded: ${errorMessage(error)}`, 2);
  }
  await stop();
  return keys;
}

/** Returns the folder that now holds what was there, if anything was. */
async function swapIn(dataDir: string, staging: string, keys: Keys): Promise<string | null> {
  const presentIn = (folder: string): string[] =>
    REPLACED.filter((name) => existsSync(path.join(folder, name)));
  const move = async (from: string, to: string): Promise<void> => {
    await mkdir(to, { recursive: true, mode: 0o700 });
    for (const name of presentIn(from)) await rename(path.join(from, name), path.join(to, name));
  };
  const aside = path.join(dataDir, `replaced-${stamp(new Date())}`);
  const wasInUse = presentIn(dataDir).length > 0;
  await mergeKeys(keys);
  await writePrivateFile(restoreMarker(dataDir), "");
  if (wasInUse) await move(dataDir, aside);
  await move(staging, dataDir);
  await rm(restoreMarker(dataDir));
  return wasInUse ? aside : null;
}

type Outcome = {
  backedUpAt: string;
  tenants: number;
  replaced: string | null;
  /** Tenants whose log doesn't fit its outside checkpoint. */
  toResume: string[];
  /** Tenants that were made after the backup, and those that were deleted after it. */
  missing: string[];
  undeleted: string[];
};

async function review(): Promise<Omit<Outcome, "backedUpAt" | "replaced">> {
  const tenants = await listTenants();
  const undeleted: string[] = [];
  for (const { id } of tenants) if (await wasDeleted(id, logOrigin(id))) undeleted.push(id);
  const toResume = await reportRolledBackLogs();
  return { tenants: tenants.length, toResume, missing: await reportVanishedLogs(), undeleted };
}

function describe(outcome: Outcome): string[] {
  const { backedUpAt, tenants, replaced, toResume, missing, undeleted } = outcome;
  const reason = `"Restored from the backup of ${backedUpAt}"`;
  return [
    `Restored ${counted(tenants, "tenant")} as of ${backedUpAt}. Each log records the restore. No log was verified: run \`kairn verify\` once Kairn is started.`,
    ...(replaced ? [`What was here is in ${replaced}. Delete it once you don't need it.`] : []),
    "People who were erased since then are back, as are purged records and revoked keys. Erase and revoke them again.",
    ...undeleted.map((id) => `Tenant ${id} was deleted after the backup, and is back.`),
    ...missing.map((id) => `Tenant ${id} is newer than the backup, and is gone.`),
    toResume.length > 0
      ? "These logs don't fit their outside checkpoints, as happens when the backup lacks signed entries. Their alarm is up, and nothing is sealed until you run:"
      : "No checkpoint here is newer than the backup. If an auditor holds one, say so in the log with `kairn resume`.",
    ...toResume.map((id) => `  kairn resume --tenant ${id} --reason ${reason}`),
  ];
}

export async function restore(
  file: string,
  options: Reporting & { allowExpired?: boolean },
): Promise<void> {
  const settings = readSettings();
  const { KAIRN_DATA_DIR: dataDir } = settings;
  exitOnSignals(130);
  await requireEmbedded(settings);
  const staging = path.join(dataDir, "restoring");
  const { backedUpAt, keys } = await readArchive(file, async (header, reader) => {
    if (hasExpired(header) && !options.allowExpired) {
      throw new OperatorError(
        `This backup expired on ${header.expiresAt.slice(0, 10)}, and may hold people who have been erased. ` +
          "Add --allow-expired to restore it all the same.",
      );
    }
    const other = await takeDataFolder(settings);
    if (other) throw alreadyRunning(settings, other);
    // After kill -9, a PostgreSQL may still be running on either folder.
    for (const folder of [dataDir, staging]) await stopLeftovers(folder);
    await rm(staging, { recursive: true, force: true });
    return { backedUpAt: header.createdAt, keys: await stage(settings, staging, header, reader) };
  });
  const replaced = await uninterrupted(swapIn(dataDir, staging, keys));
  await openDatabase(settings, publicUrl(settings));
  const outcome = { backedUpAt, replaced, ...(await review()) };
  const alarms = clockAlarms(await readClocks());
  report(options, { ...outcome, alarms }, [
    ...describe(outcome),
    ...alarms.map(({ detail }) => detail),
  ]);
}
