import { spawnSync } from "node:child_process";
import { mkdtempSync, rmdirSync } from "node:fs";
import { open, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";

function mount(megabytes) {
  const folder = mkdtempSync(path.join(os.tmpdir(), "kairn-disk-"));
  const options = `size=${megabytes}m,mode=755`;
  if (spawnSync("mount", ["-t", "tmpfs", "-o", options, "tmpfs", folder]).status === 0)
    return folder;
  rmdirSync(folder);
  return undefined;
}

function unmount(folder) {
  spawnSync("umount", ["--lazy", folder]);
  rmdirSync(folder);
}

export function canMount() {
  const folder = process.platform === "linux" ? mount(1) : undefined;
  if (folder) unmount(folder);
  else console.warn("Skipping some tests: a full disk needs the right to mount a tmpfs");
  return folder !== undefined;
}

/** A small file system that lasts for this test. */
export function smallDisk(megabytes) {
  const folder = mount(megabytes);
  onTestFinished(() => unmount(folder));
  const filler = path.join(folder, "filler");
  return {
    folder,
    /** Uses up all the room but so many bytes. */
    async fill(leave = 0) {
      const file = await open(filler, "a");
      const block = Buffer.alloc(1 << 20);
      try {
        for (;;) await file.write(block);
      } catch (error) {
        if (error.code !== "ENOSPC") throw error;
      }
      await file.truncate((await file.stat()).size - leave);
      await file.close();
    },
    free: () => rm(filler),
  };
}
