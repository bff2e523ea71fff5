import { BundleFold } from "./bundle-fold";
import { parseFirstLine, parseLaterLine } from "./bundle-line";
import {
  BrokenError,
  type BundleVerdict,
  MalformedLineError,
  UnusableInputError,
} from "./bundle-verdict";
import { type Checkpoint, openCheckpoint, parseCheckpoint } from "./checkpoint";
import { LineSplitter } from "./line-splitter";
import type { VerifierKey } from "./signed-note";

export type { BundleVerdict };

/** The bytes read so far, the last `seq` checked, and the log's size. */
export type BundleProgress = { bytes: number; seq: number; size: number };

export type VerifyBundleOptions = {
  /** From the auditor, never from the bundle. */
  keys: readonly VerifierKey[];
  /** A signed checkpoint that the auditor kept, which the log must extend. */
  olderCheckpoint?: string;
  /** Called after each chunk, once the first line has been read. */
  onProgress?: (progress: BundleProgress) => void;
};

function openOlder(saved: string, origin: string, keys: readonly VerifierKey[]): Checkpoint {
  // Saving or pasting can add a byte order mark or CRLF, and change the white space at the ends.
  const note = `${saved.replaceAll("\r\n", "\n").trim()}\n`;
  const claimed = parseCheckpoint(note);
  if (!claimed) {
    throw new UnusableInputError(
      "The older checkpoint can't be read. It must be the whole text, with its signature line.",
    );
  }
  if (claimed.origin !== origin) {
    throw new UnusableInputError(`The older checkpoint is of another log than ${origin}.`);
  }
  const older = openCheckpoint(note, keys);
  if (older) return older;
  throw new UnusableInputError(
    "No supplied key signed the older checkpoint. " +
      "If the log's key has been replaced, check again with the earlier keys as well.",
  );
}

function startFold(line: string, { keys, olderCheckpoint }: VerifyBundleOptions): BundleFold {
  const firstLine = parseFirstLine(line);
  const checkpoint = openCheckpoint(firstLine.note, keys);
  if (!checkpoint) {
    throw new BrokenError(
      "checkpoint_mismatch",
      "No supplied key signed the bundle's checkpoint. " +
        "Either the bundle is not genuine, or the key is not this log's present one.",
    );
  }
  const logKeys = keys.filter((key) => key.name === checkpoint.origin);
  const older =
    olderCheckpoint === undefined ? undefined : openOlder(olderCheckpoint, checkpoint.origin, keys);
  return new BundleFold(firstLine, checkpoint, logKeys, older);
}

function toVerdict(error: unknown, line: number, resumedAt: number[]): BundleVerdict {
  if (error instanceof UnusableInputError) return { status: "malformed", detail: error.message };
  if (error instanceof MalformedLineError) {
    return { status: "malformed", line, detail: error.message };
  }
  if (!(error instanceof BrokenError)) throw error;
  return {
    status: "broken",
    brokenReason: error.reason,
    brokenAtSeq: error.at.seq,
    brokenAtId: error.at.id,
    ...(error.at.orSeq && { orAtSeq: error.at.orSeq }),
    detail: error.message,
    resumedAt,
  };
}

/**
 * Checks a bundle in one pass, and stops at the first fault. After a broken link it reads on, to
 * tell which entry was changed. It rejects only when `bytes` or `onProgress` throws: a file that
 * couldn't be read has no verdict.
 */
export async function verifyBundle(
  bytes: AsyncIterable<Uint8Array>,
  options: VerifyBundleOptions,
): Promise<BundleVerdict> {
  const splitter = new LineSplitter();
  let fold: BundleFold | undefined;
  let lineNumber = 1;
  let bytesRead = 0;

  function check(lines: Iterable<string>): void {
    for (const line of lines) {
      if (fold) fold.add(parseLaterLine(line));
      else fold = startFold(line, options);
      lineNumber += 1;
    }
    if (fold) options.onProgress?.({ bytes: bytesRead, seq: fold.seq, size: fold.checkpoint.size });
  }

  try {
    if (options.keys.length === 0) throw new UnusableInputError("No verifier key was supplied.");
    for await (const chunk of bytes) {
      bytesRead += chunk.length;
      check(splitter.push(chunk));
    }
    check(splitter.end());
    if (!fold) throw new MalformedLineError("The file is empty.");
    return fold.finish();
  } catch (error) {
    // A line that can't be read leaves an earlier broken link unexplained, and still broken.
    const fault = error instanceof MalformedLineError ? fold?.brokenLink?.undecided() : undefined;
    return toVerdict(fault ?? error, lineNumber, fold?.checkpoint.resumedAt ?? []);
  }
}
