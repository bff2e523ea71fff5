import { createHash } from "node:crypto";
import { z } from "zod";
import { canonicalJson } from "@/lib/ledger/canonical-json";
import { toJson } from "@/lib/ledger/json";
import { Problem } from "./problem";

// A save must not undo what its sender hasn't seen. Every setting that can be edited is read with
// a version, and a save that names an older one is refused.
//
// A version is a digest of what is stored, so it changes whoever writes: a route, SCIM, an import
// or an erasure. No writer has to remember to raise a counter.

export const Version = z
  .string()
  .describe("Send it as `If-Match`, and a change is refused if this was changed meanwhile");

export type Versioned<T> = T & { version: string };

/** The version that a request named, if it named one. */
export type SeenVersion = string | undefined;

/** The version of something that doesn't exist. */
export const NO_VERSION = "none";

export function isVersion(value: unknown): boolean {
  return typeof value === "string" && /^kv_[0-9a-f]{24}$/.test(value);
}

/** Give a secret as it is stored, encrypted: the digest of a plain one could be guessed against. */
export function versionOf(...parts: unknown[]): string {
  const hash = createHash("sha256");
  for (const part of parts) {
    const bytes = part instanceof Uint8Array ? part : Buffer.from(canonicalJson(toJson(part)));
    hash.update(`${bytes.length}:`).update(bytes);
  }
  return `kv_${hash.digest("hex").slice(0, 24)}`;
}

/** For a setting that is shown whole. */
export function withVersion<T extends object>(setting: T): Versioned<T> {
  return { ...setting, version: versionOf(setting) };
}

export function staleVersion(): Problem {
  const detail = "This was changed after you read it, so nothing was done. Check it and try again.";
  return new Problem(412, "stale_version", detail);
}

/** Read `current` under the lock that every writer takes, in the transaction that will write. */
export function requireVersion(seen: SeenVersion, current: { version: string }): void {
  if (seen !== undefined && seen !== current.version) throw staleVersion();
}
