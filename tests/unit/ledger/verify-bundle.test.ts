import { createReadStream, readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseVerifierKey } from "@/lib/ledger/signed-note";
import { verifyBundle } from "@/lib/ledger/verify-bundle";
import {
  lawfulLines,
  lawfulLog,
  ORIGIN,
  signer,
  TestLog,
  testSigner,
  timeOf,
  toText,
  verify,
} from "../../support/ledger-bundle";
import { hasSharedData, sharedPath } from "../../support/shared-data";

const events = (count) => new TestLog().events(count);
const rotated = testSigner(2);
const otherHash = "ab".repeat(32);

/** Six events, with line n holding entry n, changed after they were signed. */
function edited(change) {
  const lines = events(6).lines();
  change(lines);
  return lines;
}

async function expectBroken(lines, brokenReason, brokenAtSeq, options = {}) {
  const verdict = await verify(lines, options);
  expect(verdict).toMatchObject({ status: "broken", brokenReason, brokenAtSeq });
  return verdict;
}

describe("an intact bundle", () => {
  test("says what it proved", async () => {
    expect(await verify(lawfulLines())).toEqual({
      status: "intact",
      origin: ORIGIN,
      tenantId: "acme",
      size: 12,
      from: 1,
      to: 12,
      firstTimestamp: timeOf(4),
      lastTimestamp: timeOf(12),
      entries: 9,
      purged: 3,
      erasedParts: 3,
      resumedAt: [],
    });
  });

  test("counts and dates only its range, with a notice from beyond it", async () => {
    const hide = [
      [1, 4],
      [8, 11],
    ];
    const lines = lawfulLines({ from: 6, to: 7, hide, noActor: [5, 12] });
    expect(await verify(lines)).toMatchObject({
      status: "intact",
      firstTimestamp: timeOf(6),
      lastTimestamp: timeOf(7),
      entries: 2,
      purged: 0,
      erasedParts: 1,
    });
  });

  test("proves no dates when its whole range was purged", async () => {
    const verdict = await verify(lawfulLines({ from: 2, to: 3 }));
    expect(verdict).toMatchObject({ status: "intact", entries: 0, purged: 2 });
    expect(verdict.firstTimestamp).toBeUndefined();
  });

  test("may hold members of a later version, and any JSON in a value", async () => {
    const value = JSON.parse('{"__proto__":{"10":1e20,"9":null},"path":"C:\\\\udata\\r\\n"}');
    const log = events(1).append({ v: 2, region: "eu" }, { value });
    expect(await verify(log.lines())).toMatchObject({ status: "intact" });
  });

  test("gives no meaning to Kairn's actions when a sender uses them", async () => {
    const log = events(1).append({ action: "audit.purged" }).append({ action: "audit.resumed" });
    expect(await verify(log.lines())).toMatchObject({ status: "intact", resumedAt: [] });
  });

  test("may have lost an ordinary platform entry to a purge", async () => {
    const log = events(1).platform("login").policy();
    const lines = log.notice({ entries: [[1, 2]], authority: 3 }).lines({ hide: [[1, 2]] });
    expect(await verify(lines)).toMatchObject({ status: "intact", purged: 2 });
  });

  test("needs the earlier key for a notice from before a rotation", async () => {
    const log = events(2).policy();
    log.notice({ actor: [[1, 1]], authority: 3 }, { by: rotated });
    const lines = log.lines({ noActor: [1] });
    const keys = [signer.key, rotated.key];
    expect(await verify(lines, { keys })).toMatchObject({ status: "intact" });
    const { detail } = await expectBroken(lines, "unauthorized_removal", 4);
    expect(detail).toContain(`key ${rotated.key.keyId}, which was not supplied`);
  });
});

describe("a changed bundle", () => {
  test.each([
    ["an edited actor", (l) => Object.assign(l[3].actor.value, { userName: "Eve" })],
    ["edited content", (l) => Object.assign(l[3].content.value, { entityId: "o-2" })],
    ["another entry's salt", (l) => Object.assign(l[3].content, { salt: l[2].content.salt })],
    ["swapped parts", (l) => Object.assign(l[3], { actor: l[3].content, content: l[3].actor })],
  ])("is hash_mismatch with %s", async (_, change) => {
    const verdict = await expectBroken(edited(change), "hash_mismatch", 3);
    expect(verdict.brokenAtId).toBe("event-3");
  });

  test("is hash_mismatch for an edit outside its range too", async () => {
    const lines = edited((l) => Object.assign(l[5].actor.value, { userName: "Eve" }));
    await expectBroken(lines.with(0, { ...lines[0], to: 2 }), "hash_mismatch", 5);
  });

  test.each([
    ["an edited header", 3, (l) => Object.assign(l[3].header, { outcome: "denied" })],
    ["no first entry", 1, (l) => l.splice(1, 1)],
    ["no middle entry", 3, (l) => l.splice(3, 1)],
    ["two entries swapped", 3, (l) => l.splice(3, 2, l[4], l[3])],
    ["an entry repeated", 4, (l) => l.splice(3, 0, l[3])],
  ])("is chain_link_mismatch with %s", async (_, seq, change) => {
    await expectBroken(edited(change), "chain_link_mismatch", seq);
  });

  const rewritten = events(2).append({ outcome: "denied" }).events(3);
  test.each([
    ["an edited last header", undefined, (l) => Object.assign(l[6].header, { action: "read" })],
    ["a recomputed chain", undefined, (l) => l.splice(1, 6, ...rewritten.entries)],
    ["no last entry", 6, (l) => l.pop()],
    ["no entries at all", 1, (l) => l.splice(1)],
    ["a well-formed entry added", 7, (l) => l.push(events(7).entries[6])],
    ["the last entry repeated", 7, (l) => l.push(l[6])],
    ["a subtree past the end", 7, (l) => l.splice(5, 2, { first: 5, count: 4, hash: otherHash })],
  ])("is checkpoint_mismatch with %s", async (_, seq, change) => {
    await expectBroken(edited(change), "checkpoint_mismatch", seq);
  });

  test("is checkpoint_mismatch when the root stands in for a smaller subtree", async () => {
    const [first, whole] = events(4).lines({ hide: [[1, 4]] });
    await expectBroken([first, { ...whole, count: 2 }], "checkpoint_mismatch", 3);
  });

  test.each([
    ["another key", rotated.key],
    ["the same key under another log's name", testSigner(1, "kairn/test/globex").key],
  ])("is checkpoint_mismatch under %s", async (_, key) => {
    await expectBroken(events(2).lines(), "checkpoint_mismatch", undefined, { keys: [key] });
  });

  test("is never intact after any one byte changes", async () => {
    const log = events(4).policy();
    log.notice({ entries: [[1, 3]], actor: [[4, 4]], authority: 5 });
    const bytes = Buffer.from(toText(log.lines({ hide: [[1, 3]], noActor: [4] })));
    // Three bytes prove nothing: the digits of the unsigned range, and the final newline.
    const unproved = [bytes.indexOf('"from":') + 7, bytes.indexOf('"to":') + 5, bytes.length - 1];
    const expectRefused = async (at, mask) => {
      if (unproved.includes(at)) return;
      const changed = Buffer.from(bytes);
      changed[at] ^= mask;
      expect((await verify(changed)).status, `byte ${at} ^ ${mask}`).not.toBe("intact");
    };
    expect((await verify(bytes)).status).toBe("intact");
    for (const at of bytes.keys()) await expectRefused(at, 1);
    const changes = [fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 })];
    await fc.assert(fc.asyncProperty(...changes, expectRefused), { seed: 4, numRuns: 1000 });
  });

  test("is never intact when it is cut short", async () => {
    const bytes = Buffer.from(toText(lawfulLines()));
    const property = fc.asyncProperty(fc.nat(bytes.length - 2), async (length) => {
      expect((await verify(bytes.subarray(0, length))).status).not.toBe("intact");
    });
    await fc.assert(property, { seed: 4, numRuns: 200 });
  });
});

describe("a log that was signed though it breaks the rules", () => {
  test.each([
    ["a first entry that isn't genesis", 1, events(0).append({ prevHash: otherHash }), []],
    ["a wrong link", 3, events(2).append({ prevHash: otherHash }), []],
    ["a wrong link to a subtree of one", 4, events(3).append({ prevHash: otherHash }), [[1, 3]]],
    ["a second genesis after a subtree", 3, events(2).append({ prevHash: "genesis" }), [[1, 2]]],
    ["a seq that isn't its place", 3, events(2).append({ seq: 4 }), []],
    ["time that goes back", 3, events(2).append({ timestamp: timeOf(1) }), []],
    ["time that goes back over a subtree", 5, events(4).append({ timestamp: timeOf(1) }), [[3, 4]]],
  ])("is chain_link_mismatch with %s", async (_, seq, log, hide) => {
    await expectBroken(log.lines({ from: seq, hide }), "chain_link_mismatch", seq);
  });

  test("is checkpoint_mismatch with another tenant's entry", async () => {
    await expectBroken(events(1).append({ tenantId: "globex" }).lines(), "checkpoint_mismatch", 2);
  });
});

describe("removals", () => {
  test.each([
    ["the entry after a purge", { hide: [[1, 4]] }, 4],
    ["an entry whose parts were erased", { hide: [[5, 5]] }, 5],
    ["the first entry of the range", { from: 8, hide: [[1, 8]] }, 8],
    ["the last entry of the range", { from: 7, to: 9, hide: [[9, 12]] }, 9],
    ["the notice itself", { from: 11, hide: [[11, 11]] }, 11],
    ["the whole log", { hide: [[1, 12]] }, 1],
  ])("a subtree can't hide %s", async (_, options, seq) => {
    await expectBroken(lawfulLines(options), "chain_link_mismatch", seq);
  });

  test.each([
    ["an actor, when only the content was erased", { noActor: [5, 6] }, 6],
    ["content next to an erasure", { noContent: [5, 6, 7] }, 7],
    ["a part of an entry that is shown though purged", { hide: [], noActor: [2] }, 2],
    ["a part of a notice", { noContent: [12] }, 12],
    ["a part whose notice is left out", { to: 8, hide: [[12, 12]] }, 5],
  ])("null can't stand for %s", async (_, options, seq) => {
    await expectBroken(lawfulLines(options), "unauthorized_removal", seq);
  });

  test("any hidden run is intact exactly when it is purged or outside the range", async () => {
    const log = lawfulLog();
    const seq = fc.integer({ min: 1, max: 10 });
    const range = fc.tuple(seq, seq).map((pair) => pair.toSorted((a, b) => a - b));
    const property = fc.asyncProperty(range, range, async ([from, to], hidden) => {
      const hidesLiveEntry = Math.max(from, hidden[0], 4) <= Math.min(to, hidden[1]);
      const { status } = await verify(log.lines({ from, to, hide: [hidden] }));
      expect(status).toBe(hidesLiveEntry ? "broken" : "intact");
    });
    await fc.assert(property, { seed: 4, numRuns: 200 });
  });

  const purge = { entries: [[1, 2]], authority: 3 };
  const forger = { key: signer.key, sign: rotated.sign };
  const otherDeployment = testSigner(3, "kairn/other/acme");
  test.each([
    ["a forged signature", purge, { by: forger }],
    ["a supplied key of another deployment", purge, { by: otherDeployment }],
    ["a sender's source", purge, { source: "api" }],
    ["another action", purge, { action: "update" }],
    ["a range that reaches itself", { ...purge, entries: [[4, 4]] }, {}],
    ["a sender's entry as its authority", { entries: [[1, 1]], authority: 2 }, {}],
  ])("a notice is refused with %s, needed or not", async (_, ranges, fields) => {
    const log = events(2).policy().notice(ranges, fields);
    const keys = [signer.key, otherDeployment.key];
    for (const hide of [[], [[1, 1]]]) {
      await expectBroken(log.lines({ hide }), "unauthorized_removal", 4, { keys });
    }
  });

  test.each([
    ["a notice with no removal", events(1).platform("audit.purged")],
    ["a null removal on an event", events(1).append({ removal: null })],
  ])("%s is refused", async (_, log) => {
    await expectBroken(log.lines(), "unauthorized_removal", 2);
  });

  const policy = () => new TestLog().policy().policy();
  test.each([
    ["a notice", policy().notice({ authority: 1 }), []],
    ["a policy", policy().policy(), []],
    ["a hold", policy().platform("legal_hold.place"), []],
    ["a privacy request", policy().platform("create", { entityType: "dsar_request" }), []],
    ["a hidden resumption", policy().resume(), [[3, 3]]],
    ["another notice's hidden authority", policy().policy().notice({ authority: 3 }), [[3, 3]]],
  ])("a purge can't cover %s", async (_, log, hide) => {
    log.notice({ entries: [[3, 3]], authority: 2 });
    await expectBroken(log.lines({ hide }), "unauthorized_removal", 3);
  });

  test.each(["actor", "content"])("a notice can't erase a platform entry's %s", async (part) => {
    const log = events(1).platform("login").policy();
    const lines = log.notice({ [part]: [[1, 2]], authority: 3 }).lines();
    lines[2][part] = null;
    await expectBroken(lines, "unauthorized_removal", 2);
  });
});

describe("resumptions", () => {
  test("are repeated by intact and broken verdicts, shown or not", async () => {
    const log = events(2).resume().events(2);
    const period = log.lines({ from: 5, hide: [[1, 4]] });
    expect(await verify(period)).toMatchObject({ status: "intact", resumedAt: [3] });
    expect(await verify(log.lines().slice(0, -1))).toMatchObject({ resumedAt: [3] });
  });

  test("can't be left out of the checkpoint", async () => {
    await expectBroken(events(2).platform("audit.resumed").lines(), "checkpoint_mismatch", 3);
  });

  test("can't point at another entry", async () => {
    const log = Object.assign(events(3), { resumedAt: [2] });
    await expectBroken(log.lines(), "checkpoint_mismatch", 2);
  });

  test("can't be dropped after an older checkpoint listed them", async () => {
    const log = events(1).resume().events(1);
    const olderCheckpoint = log.checkpoint(2);
    log.resumedAt = [];
    const lines = log.lines({ from: 3, hide: [[1, 2]] });
    await expectBroken(lines, "checkpoint_mismatch", undefined, { olderCheckpoint });
  });
});

describe("an older checkpoint", () => {
  const log = lawfulLog();

  test.each([0, 2, 3, 7, 12])("of size %i is proved", async (size) => {
    const verdict = await verify(lawfulLines(), { olderCheckpoint: log.checkpoint(size) });
    expect(verdict).toMatchObject({ status: "intact", olderSize: size });
  });

  test("may be under an earlier key, and have gone through Windows", async () => {
    const olderCheckpoint = `\uFEFF${log.checkpoint(7, rotated).replaceAll("\n", "\r\n").trim()}`;
    const keys = [signer.key, rotated.key];
    expect(await verify(lawfulLines(), { keys, olderCheckpoint })).toMatchObject({ olderSize: 7 });
  });

  test.each([4, 6])("of size %i shows a log that was rewritten and signed again", async (size) => {
    const lines = events(2).append({ outcome: "denied" }).events(3).lines();
    const olderCheckpoint = events(size).checkpoint();
    await expectBroken(lines, "checkpoint_mismatch", undefined, { olderCheckpoint });
  });

  test("shows a log that was rolled back", async () => {
    const olderCheckpoint = events(6).checkpoint();
    await expectBroken(events(4).lines(), "checkpoint_mismatch", 5, { olderCheckpoint });
  });

  const globex = testSigner(1, "kairn/test/globex");
  test.each([
    ["is empty", "", "can't be read"],
    ["is of another log", log.checkpoint(7, globex), "another log"],
    ["no supplied key signed", log.checkpoint(7, rotated), "No supplied key"],
    ["ends inside a subtree", log.checkpoint(1), "since_size set to 1"],
  ])("that %s gives no verdict on the log", async (_, olderCheckpoint, words) => {
    const keys = [signer.key, globex.key];
    expect(await verify(lawfulLines(), { keys, olderCheckpoint })).toEqual({
      status: "malformed",
      detail: expect.stringContaining(words),
    });
  });

  test("that ends inside a subtree doesn't mask a break", async () => {
    const olderCheckpoint = log.checkpoint(1);
    const lines = lawfulLines({ hide: [[1, 4]] });
    await expectBroken(lines, "chain_link_mismatch", 4, { olderCheckpoint });
  });
});

describe.skipIf(!hasSharedData)("the example bundles", () => {
  test("all give their expected verdicts", async () => {
    const read = (file) => readFileSync(sharedPath("bundles", file), "utf8");
    const keys = [parseVerifierKey(read("verifier-key.txt"))];
    const files = readdirSync(sharedPath("bundles")).filter((file) => file.endsWith(".jsonl"));
    const verdicts = {};
    for (const file of files) {
      const verdict = await verifyBundle(createReadStream(sharedPath("bundles", file)), { keys });
      verdicts[file] = verdict.brokenReason ?? verdict.status;
    }
    expect(files).toHaveLength(16);
    expect(verdicts).toEqual(JSON.parse(read("expected.json")));
  });
});
