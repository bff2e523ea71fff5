import { randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import path from "node:path";
import { checkpointRoot } from "@/lib/evidence/checkpoints";
import { AlarmLog } from "@/lib/platform/alarms";
import { config } from "@/lib/platform/config";
import { probeDatabaseRoom } from "@/lib/platform/database/probe-room";
import { isDatabaseUnavailable } from "@/lib/platform/database/unavailable";
import {
  DISKS,
  type Disk,
  diskAlarms,
  diskState,
  ENOUGH_BYTES,
  isOutOfSpace,
  readFreeBytes,
} from "@/lib/platform/disks";
import { writePrivateFile } from "@/lib/platform/files";
import { repeat } from "@/lib/platform/repeat";

const PAUSE_MS = 1000;
/** Small writes often succeed between those that fail, so an alarm outlasts its last failure. */
const HOLD_MS = 10_000;
const NO_ROOM_BYTES = 64 << 10;

function failedLately(disk: Disk): boolean {
  return performance.now() - (diskState(disk).failedAt ?? -HOLD_MS) < HOLD_MS;
}

async function readEmbeddedRoom(): Promise<number | undefined> {
  const { DATABASE_URL, KAIRN_DATA_DIR } = config();
  if (DATABASE_URL) return undefined;
  const folders = ["postgres", "postgres/pg_wal"].map((name) => path.join(KAIRN_DATA_DIR, name));
  const known = (await Promise.all(folders.map(readFreeBytes))).filter(
    (free) => free !== undefined,
  );
  return known.length > 0 ? Math.min(...known) : undefined;
}

async function isDatabaseDiskFull(): Promise<boolean> {
  const state = diskState("database");
  const free = await readEmbeddedRoom();
  state.freeBytes = free;
  if (free !== undefined && free < (state.isFull ? ENOUGH_BYTES : NO_ROOM_BYTES)) return true;
  if (!state.isFull || failedLately("database")) return state.isFull;
  // A server on another machine that stays down after running out of room is taken to lack it still.
  return probeDatabaseRoom().then(
    () => false,
    (error) => free === undefined && isDatabaseUnavailable(error),
  );
}

async function isCheckpointFolderFull(): Promise<boolean> {
  const state = diskState("checkpoints");
  state.freeBytes = await readFreeBytes(checkpointRoot());
  if (!state.isFull && (state.freeBytes ?? NO_ROOM_BYTES) >= NO_ROOM_BYTES) return false;
  // Only a write can tell, since root may use reserved blocks and a quota doesn't show.
  const probe = path.join(checkpointRoot(), `.probe-${randomUUID()}`);
  const isFull = await writePrivateFile(probe, "probe").then(() => false, isOutOfSpace);
  await rm(probe, { force: true }).catch(() => {});
  return isFull;
}

const CHECKS = { database: isDatabaseDiskFull, checkpoints: isCheckpointFolderFull };

/** Raises and ends the disks' alarms, until the returned function is called. */
export function watchDisks(): () => void {
  // Apart, so that a network folder that hangs hides nothing about the database.
  const stops = DISKS.map((disk) => {
    const alarms = new AlarmLog();
    return repeat(`Checking the disk (${disk})`, PAUSE_MS, async () => {
      const state = diskState(disk);
      state.isFull = (await CHECKS[disk]()) || failedLately(disk);
      state.hasStopped &&= state.isFull;
      alarms.report(diskAlarms([disk]));
    });
  });
  return () => {
    for (const stop of stops) stop();
  };
}
