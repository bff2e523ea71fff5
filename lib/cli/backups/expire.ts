import { readdir, rm, stat } from "node:fs/promises";
import path from "node:path";
import type { Settings } from "@/lib/platform/settings";
import { type Header, readArchive } from "./archive";

export const DAY_MS = 86_400_000;

export function defaultFolder({ KAIRN_DATA_DIR }: Settings): string {
  return path.join(KAIRN_DATA_DIR, "backups");
}

/** A time as part of a file's name. */
export function stamp(time: Date): string {
  return time.toISOString().replace(/[:.]/g, "-");
}

export function hasExpired({ expiresAt }: Header, now = new Date()): boolean {
  return new Date(expiresAt) <= now;
}

async function isDue(file: string, now: Date): Promise<boolean> {
  // What a killed backup left behind holds keys and personal data too.
  if (file.endsWith(".partial")) return (await stat(file)).mtimeMs < now.getTime() - DAY_MS;
  return readArchive(file, (header) => hasExpired(header, now));
}

/** Deletes the folder's expired backups, and no file that doesn't say itself that it is one. */
export async function expireBackups(folder: string, now = new Date()): Promise<string[]> {
  const expired: string[] = [];
  for (const name of await readdir(folder).catch(() => [])) {
    const file = path.join(folder, name);
    if (!/^kairn-.+\.backup(\.partial)?$/.test(name)) continue;
    if (!(await isDue(file, now).catch(() => false))) continue;
    await rm(file, { force: true });
    expired.push(file);
  }
  return expired;
}
