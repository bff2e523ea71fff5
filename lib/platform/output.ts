import { fstatSync, writeSync } from "node:fs";
import { singleton } from "./singleton";

// A server outlives its output. What can't be written, to a full disk or a closed pipe, is dropped
// and counted.

const dropped = singleton("dropped-lines", () => ({ total: 0, unreported: 0 }));

export function countDroppedLines(): number {
  return dropped.total;
}

function drop(): void {
  dropped.total += 1;
  dropped.unreported += 1;
}

/** From here on, a failed write to standard output or standard error doesn't end the process. */
export function surviveOutputErrors(): void {
  process.stdout.on("error", drop);
  // `LogOutput` counts its own failures.
  process.stderr.on("error", () => {});
}

function isFile(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isFile();
  } catch {
    return false;
  }
}

/** Writes lines to standard error. `onResume` learns how many were dropped, once one gets through. */
export class LogOutput {
  private readonly toFile = isFile(2);
  /** The disk filled in the middle of a line, which the next must not continue. */
  private isMidLine = false;

  constructor(private readonly onResume: (dropped: number) => void) {}

  write(line: string): void {
    if (this.toFile) this.settle(this.writeToFile(line));
    else process.stderr.write(line, (error) => this.settle(!error));
  }

  /** Node's own stream for a file takes a short write for a whole one. */
  private writeToFile(line: string): boolean {
    const bytes = Buffer.from(this.isMidLine ? `\n${line}` : line);
    let written = 0;
    try {
      while (written < bytes.length) written += writeSync(2, bytes, written);
      return true;
    } catch {
      return false;
    } finally {
      if (written > 0) this.isMidLine = bytes[written - 1] !== 0x0a;
    }
  }

  private settle(isWritten: boolean): void {
    if (!isWritten) drop();
    else if (dropped.unreported > 0) {
      const count = dropped.unreported;
      dropped.unreported = 0;
      this.onResume(count);
    }
  }
}
