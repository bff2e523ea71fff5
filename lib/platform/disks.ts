import { statfs } from "node:fs/promises";
import { alarm, type DeploymentAlarm } from "./alarms";
import { errorCode } from "./operator-error";
import { Problem } from "./problem";
import { singleton } from "./singleton";

// What this process knows of the disks that Kairn can't work without. It is kept in memory, since
// a full disk can't store it.

export const DISKS = ["database", "checkpoints"] as const;
export type Disk = (typeof DISKS)[number];

/** PostgreSQL makes its write-ahead log in files of 16 MiB, and stops when it can't make one. */
export const ENOUGH_BYTES = 17 << 20;

export type DiskState = {
  isFull: boolean;
  /** When a write last failed for lack of room, by `performance.now()`. */
  failedAt?: number;
  /** The database stopped for lack of room, so that is also why it can't be reached. */
  hasStopped?: boolean;
  /** Unknown for a database on another machine. */
  freeBytes?: number;
};

const ALARMS: Record<Disk, DeploymentAlarm> = {
  database: alarm(
    "data_disk_full",
    "The database's disk is full: writes fail because there is no space left. What was acknowledged " +
      "is safe. Kairn goes on by itself once the operator has made room.",
  ),
  checkpoints: alarm(
    "checkpoint_disk_full",
    "The disk of CHECKPOINT_DIR is full: there is no space left for a checkpoint. That alone " +
      "stops no event, but nothing is sealed, bundled or purged until the operator has made room.",
  ),
};

const states = singleton<Record<Disk, DiskState>>("disks", () => ({
  database: { isFull: false },
  checkpoints: { isFull: false },
}));

export function diskState(disk: Disk): DiskState {
  return states[disk];
}

export function noteFailedWrite(disk: Disk, { stops = false } = {}): void {
  Object.assign(states[disk], { isFull: true, failedAt: performance.now() });
  if (stops) states[disk].hasStopped = true;
}

/** Whether a full disk is known to be why the database can't be reached. */
export function isDownForLackOfRoom(): boolean {
  const { isFull, hasStopped, freeBytes = ENOUGH_BYTES } = states.database;
  return isFull && (hasStopped === true || freeBytes < ENOUGH_BYTES);
}

export function diskAlarms(disks: readonly Disk[] = DISKS): DeploymentAlarm[] {
  return disks.filter((disk) => states[disk].isFull).map((disk) => ALARMS[disk]);
}

export function diskFull(disk: Disk, members?: Record<string, unknown>): Problem {
  return new Problem(503, "disk_full", ALARMS[disk].detail, { retryAfter: 5, members });
}

/** Whether a file could not be written because its disk, or the account's quota, is used up. */
export function isOutOfSpace(error: unknown): boolean {
  // Node.js has no name for EDQUOT, which is 122 on Linux and 69 on macOS.
  return /^(ENOSPC|EDQUOT|Unknown system error -(122|69))$/.test(errorCode(error) ?? "");
}

/** The room for an ordinary account, which is none without a free inode. Nothing if unknown. */
export async function readFreeBytes(folder: string): Promise<number | undefined> {
  const found = await statfs(folder).catch(() => undefined);
  // Some network file systems report no size at all.
  if (!found || found.blocks === 0) return undefined;
  return found.files > 0 && found.ffree === 0 ? 0 : found.bavail * found.bsize;
}
