import { createHmac } from "node:crypto";
import { once } from "node:events";
import { rm } from "node:fs/promises";
import http from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, afterEach, beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { client } from "../support/client";
import {
  BARE_NUMBERS,
  BLANK_LINES,
  batchOf,
  blankLinesFile,
  CUED_NUMBERS,
  EMPTY_OBJECTS,
  GROWS_TENFOLD,
  LONG_TEXT,
  SMALL_HEAP,
} from "../support/heavy-inputs";
import { someEvents, tenantClient } from "../support/kairn";
import { ask } from "../support/privacy";
import { eventually, startKairn, temporaryFolder } from "../support/processes";
import { asSuperuser } from "../support/superuser";
import { testReceiver } from "../support/test-receiver";

const folder = await temporaryFolder();
let server = null;
let databaseUrl = "";

const command = async (...args) => JSON.parse((await server.run([...args, "--json"])).stdout);
const sql = (text, values) => asSuperuser(databaseUrl, text, values);
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, at) => make(at)));

// One server for all, unless a test has killed it.
beforeEach(async () => {
  if (server) return;
  const env = { NODE_OPTIONS: SMALL_HEAP, OUTBOUND_ALLOWLIST: "127.0.0.1" };
  server = await startKairn({ folder, env });
  ({ databaseUrl } = await command("status"));
});
afterEach(async () => {
  const health = await fetch(`${server.url}/api/health`).catch(() => undefined);
  if (health) return;
  const { stderr } = await server.kill();
  server = null;
  throw new Error(`The server died: ${/FATAL.*/.exec(stderr)?.[0] ?? stderr}`);
});
afterAll(async () => {
  await server?.stop();
  await rm(folder, { recursive: true, force: true });
});

async function newTenant() {
  const { tenantId: id, apiKey } = await command("tenant", "create", "Acme");
  const api = tenantClient(server.url, apiKey);

  /** An answer of which nothing has been read yet. */
  async function open(path, method = "GET") {
    const options = { method, headers: api.headers, agent: false };
    const request = http.request(`${server.url}/api/v1${path}`, options).end();
    onTestFinished(() => void request.destroy());
    const [response] = await once(request, "response");
    return response.on("error", () => {});
  }

  /** An answer with `~` for each copy of `json`. Parsed whole, it would take gigabytes. */
  async function abridged(path, json) {
    const response = await open(path);
    expect(response.statusCode).toBe(200);
    return (await buffer(response)).toString().replaceAll(json, '"~"');
  }

  async function store(count, metadata, fields) {
    const perBatch = metadata === EMPTY_OBJECTS ? 10 : 50;
    for (let sent = 0; sent < count; sent += perBatch) {
      await api.ok(
        "POST",
        "/audit-logs",
        batchOf(Math.min(perBatch, count - sent), metadata, fields),
      );
    }
  }
  return { id, ...api, open, abridged, store };
}

const copiesIn = (text) => text.split('"~"').length - 1;

function expectTakenOrRefused(answers) {
  const refused = answers.filter(({ status }) => status >= 300);
  for (const { status, headers } of refused) {
    expect([429, 503]).toContain(status);
    expect(headers.get("retry-after")).not.toBeNull();
  }
  expect(refused.length).toBeLessThan(answers.length);
  return answers.length - refused.length;
}

describe("reading", () => {
  it("lists, exports, verifies and delivers events of 83,000 empty objects", async () => {
    const tenant = await newTenant();
    await tenant.store(120, EMPTY_OBJECTS, () => ({ userId: "u-1" }));
    const read = (path) => tenant.abridged(path, EMPTY_OBJECTS);

    const page = JSON.parse(await read("/audit-logs?limit=100&source=api"));
    expect(page).toMatchObject({ total: 120, limit: 100, page: 1 });
    expect(page.logs.map(({ seq, metadata }) => [seq, metadata])).toEqual(
      Array.from({ length: 100 }, (_, at) => [122 - at, "~"]),
    );
    expect(copiesIn(await read("/audit-logs?limit=100&page=2&order=occurredAt&source=api"))).toBe(
      20,
    );
    expect(JSON.parse(await read("/audit-export?source=api")).data).toHaveLength(120);
    expect(copiesIn(await read("/audit-export?format=csv"))).toBe(120);
    expect(await tenant.verify()).toMatchObject({ intact: true });

    for (const format of ["raw", "bundle"]) {
      const { id } = await tenant.finishedExport({ format });
      expect(copiesIn(await read(`/compliance/exports/${id}/download`)), format).toBe(120);
    }
    expect(JSON.parse(await read("/audit-export?format=soc2&source=api")).summary.entries).toBe(
      120,
    );
    const { id } = await ask(tenant, "export", "u-1");
    expect(copiesIn(await read(`/dsar/${id}/download`))).toBe(120);

    const receiver = await testReceiver();
    await tenant.ok("POST", "/webhooks", { url: receiver.url, events: ["audit.entries"] });
    await tenant.store(10, EMPTY_OBJECTS);
    const delivered = () =>
      receiver.requests
        .map(({ text }) => text)
        .join("")
        .split(EMPTY_OBJECTS);
    await eventually(() => delivered().length === 11);
  });

  it("gives two cursor pages of 1,000 events of 198 KB at once, also beside slow readers", async () => {
    const [tenant, other] = [await newTenant(), await newTenant()];
    await tenant.store(1000, LONG_TEXT);
    const path = "/audit-logs?after=2&limit=1000";
    for (const text of await times(2, () => tenant.abridged(path, LONG_TEXT))) {
      const { logs, ...rest } = JSON.parse(text);
      expect(rest).toMatchObject({ limit: 1000, nextAfter: 1002 });
      expect(logs.map(({ seq, metadata }) => [seq, metadata])).toEqual(
        Array.from({ length: 1000 }, (_, at) => [3 + at, "~"]),
      );
    }

    // More than the pool has connections, and more than a tenant may have.
    const stalled = await times(34, () => tenant.open(path));
    const statuses = stalled.map(({ statusCode }) => statusCode).sort();
    expect(statuses).toEqual([...Array(32).fill(200), 429, 429]);
    const busy = `SELECT FROM pg_stat_activity WHERE application_name LIKE 'kairn %' AND state <> 'idle'`;
    await eventually(async () => (await sql(busy)).length === 0);
    expect(await tenant.logs("source=platform")).toHaveLength(2);
    await other.store(10, LONG_TEXT);
    expect(copiesIn(await other.abridged("/audit-logs", LONG_TEXT))).toBe(10);

    for (const response of stalled) response.destroy();
    for (let head = 0; head < 33; head += 1) {
      expect((await tenant.open("/audit-logs?limit=5", "HEAD")).statusCode).toBe(200);
    }

    // A page that can't be finished is cut off, and never closed as if it were whole.
    const doomed = [await tenant.open(path), await tenant.open("/audit-export?format=csv")];
    await sql("DELETE FROM audit_logs WHERE tenant_id = $1 AND seq = 500", [tenant.id]);
    for (const response of doomed) {
      await expect(buffer(response)).rejects.toMatchObject({ code: "ECONNRESET" });
    }
  });

  it.each([
    ["/interactions", '"type":"click","data"'],
    ["/customers", '"attributes"'],
  ])("stores, lists and previews %s of 83,000 empty objects", async (path, members) => {
    const tenant = await newTenant();
    const record = (at) => `{"customerId":"c-${at}",${members}:{"list":${EMPTY_OBJECTS}}}`;
    for (let first = 0; first < 120; first += 40) {
      const records = Array.from({ length: 40 }, (_, at) => record(first + at));
      await tenant.ok("POST", path, `{"records":[${records}]}`);
    }
    const { data, total } = JSON.parse(await tenant.abridged(`${path}?limit=1000`, EMPTY_OBJECTS));
    expect(total).toBe(120);
    expect(new Set(data.map(({ customerId }) => customerId)).size).toBe(120);
    expect(data.map((one) => one.data ?? one.attributes)).toEqual(Array(120).fill({ list: "~" }));

    const source = { type: "records", dataClass: path.slice(1) };
    const preview = await tenant.ok("POST", "/pipelines/preview", { source, transforms: [] });
    expect(preview).toMatchObject({ sampled: 120, kept: 120, complete: true });
  });
});

describe("admission", () => {
  it.each([
    ["empty objects", EMPTY_OBJECTS],
    ["values that redaction makes ten times as long", GROWS_TENFOLD],
  ])("takes or refuses three batches of 10 MB of %s, and takes one alone", async (_, metadata) => {
    const tenant = await newTenant();
    const body = batchOf(40, metadata, (at) => ({ id: `e-${at}` }));
    expectTakenOrRefused(await times(3, () => tenant.post("/audit-logs", body)));

    // A small request that makes the server look at all that is stored.
    const again = await tenant.ok(
      "POST",
      "/audit-logs",
      batchOf(40, 0, (at) => ({ id: `e-${at}` })),
    );
    expect(again.entries.map(({ duplicate }) => duplicate)).toEqual(Array(40).fill(true));
    expect(await tenant.verify()).toMatchObject({ intact: true, total: 42 });
  });

  it("refuses a batch that the tenant's own pattern makes larger than the heap", async () => {
    const tenant = await newTenant();
    await tenant.ok("PUT", "/pii/rules", { patterns: [{ name: "A".repeat(32), pattern: "x" }] });
    const text = JSON.stringify(`я${`${"x ".repeat(90)}\n`.repeat(1370)}`);
    expect((await tenant.post("/audit-logs", batchOf(40, text))).body).toMatchObject({
      status: 413,
      detail: expect.stringContaining("Redaction makes this request too large"),
    });
    expect(await tenant.logs("source=api")).toEqual([]);
    await tenant.ok("POST", "/audit-logs", batchOf(1, text));
  });

  it("counts small bodies too", async () => {
    const tenant = await newTenant();
    const body = batchOf(1, `[${Array(21_000).fill("{}")}]`);
    const taken = expectTakenOrRefused(await times(500, () => tenant.post("/audit-logs", body)));
    expect((await tenant.read("/audit-logs?source=api&limit=1")).total).toBe(taken);
  });

  it("refuses 10 MB of mistakes, or of one event, and names the cause", async () => {
    const tenant = await newTenant();
    const millions = `[${Array(3_400_000).fill("{}")}]`;
    for (const [path, body, status, detail] of [
      ["/audit-logs", `{"events":${millions}}`, 400, "more than 250,000 JSON values"],
      ["/pii/redact", `{"texts":${millions}}`, 400, "more than 250,000 JSON values"],
      ["/audit-logs", batchOf(1, millions), 413, "the limit is 256 KiB"],
    ]) {
      const refusal = { status, detail: expect.stringContaining(detail) };
      expect((await tenant.post(path, body)).body).toMatchObject(refusal);
    }
  });

  it("takes signed deliveries and a file of millions of empty objects", async () => {
    const tenant = await newTenant();
    const inbound = await tenant.ok("POST", "/webhooks/inbound", { name: "Billing" });
    const deliver = (at) => {
      const body = `{"action":"paid-${at}","items":[${Array(3_400_000).fill("{}")}]}`;
      const mac = createHmac("sha256", inbound.secret).update(body).digest("hex");
      const headers = { [inbound.signatureHeader]: mac };
      return client(server.url).post(`/webhooks/inbound/${inbound.id}`, body, headers);
    };
    expect((await times(3, deliver)).map(({ status }) => status)).toEqual([201, 201, 201]);
    expect((await tenant.logs("action=paid-2"))[0].metadata.payloadOmitted).toBeDefined();

    // With no date in it, the reader looks as far ahead as it may.
    const file = `{"action":"update","items":${EMPTY_OBJECTS}}\n`.repeat(160);
    const { events } = await tenant.ok("POST", "/audit-logs/import/preview", file);
    expect(events).toHaveLength(20);
  });
});

it("refuses a connector's answer that the heap can't hold, and names the cause", async () => {
  const tenant = await newTenant();
  const page = `{"records":[${Array(7_000_000).fill("{}")}]}`;
  const { url } = await testReceiver(() => ({ body: page }));
  const connector = { name: "Shop", type: "rest", authConfig: { url } };
  const { id } = await tenant.ok("POST", "/connectors", connector);
  const source = { type: "rest", connectorId: id, collection: "orders" };
  expect((await tenant.post("/pipelines/preview", { source, transforms: [] })).body).toMatchObject({
    status: 502,
    detail: expect.stringContaining("7,000,002 JSON values"),
  });
});

it("takes no more data maps than a privacy request can open", async () => {
  const tenant = await newTenant();
  const omit = Array.from({ length: 1600 }, (_, at) => `${at}`.padEnd(200, "c"));
  const table = (_, at) => ({ name: `t${at}`, action: "delete", emailColumn: "email", omit });
  const dataMap = {
    subject: { name: "t0", idColumn: "id" },
    tables: Array.from({ length: 30 }, table),
  };
  const authConfig = { url: `postgresql://shop:secret@${new URL(server.url).host}/shop` };
  const connector = { name: "Shop", type: "postgres", authConfig };
  const { id } = await tenant.ok("POST", "/connectors", { ...connector, dataMap });
  const refusal = { status: 409, detail: expect.stringContaining("data maps would together") };
  expect((await tenant.post("/connectors", { ...connector, dataMap })).body).toMatchObject(refusal);
  const other = await tenant.ok("POST", "/connectors", connector);
  expect((await tenant.call("PATCH", `/connectors/${other.id}`, { dataMap })).body).toMatchObject(
    refusal,
  );
  await tenant.ok("PATCH", `/connectors/${id}`, { name: "Old shop" });
});

it("works on two of a tenant's previews at a time, and answers them all", async () => {
  const tenant = await newTenant();
  let [underWay, most] = [0, 0];
  const { url } = await testReceiver(async () => {
    underWay += 1;
    most = Math.max(most, underWay);
    await sleep(200);
    underWay -= 1;
    return { body: '{"records":[{"total":1}]}' };
  });
  const connector = { name: "Shop", type: "rest", authConfig: { url } };
  const { id } = await tenant.ok("POST", "/connectors", connector);
  const draft = { source: { type: "rest", connectorId: id, collection: "orders" }, transforms: [] };
  const previews = await times(8, () => tenant.ok("POST", "/pipelines/preview", draft));
  expect(previews.map(({ sampled }) => sampled)).toEqual(Array(8).fill(1));
  expect(most).toBeLessThanOrEqual(2);
});

describe("costly text", () => {
  /** The events that a quiet tenant records, one after another, from now until `work` is over. */
  async function recordedDuring(quiet, work) {
    let isOver = false;
    const result = work.finally(() => {
      isOver = true;
    });
    const receipts = [];
    while (!isOver) receipts.push(...(await quiet.send(someEvents(1))));
    return { receipts, result: await result };
  }

  /** Sends a body, and resolves once its last byte has left. */
  async function upload(tenant, path, body) {
    const options = { method: "POST", headers: tenant.headers, agent: false };
    const request = http.request(`${server.url}/api/v1${path}`, options);
    const answer = once(request, "response").then(async ([response]) =>
      JSON.parse(await buffer(response)),
    );
    await once(request.end(body), "finish");
    return { answer };
  }

  // A request takes about ten turns of the event loop. Were each event redacted in one turn, then
  // only a few requests could get through before the batch is.
  it.each([
    ["тел1234567", 8, CUED_NUMBERS, "[REDACTED:PHONE]"],
    ["1234567,", 40, BARE_NUMBERS, JSON.parse(BARE_NUMBERS)],
  ])("serves another tenant while it redacts 250 KB of %s", async (_, count, text, stored) => {
    const [tenant, quiet] = [await newTenant(), await newTenant()];
    const { answer } = await upload(tenant, "/audit-logs", batchOf(count, text));
    const { receipts, result } = await recordedDuring(quiet, answer);
    expect(result.entries).toHaveLength(count);
    const [{ timestamp, id }] = result.entries;
    expect(receipts.filter((receipt) => receipt.timestamp < timestamp).length).toBeGreaterThan(12);
    expect((await tenant.read(`/audit-logs/${id}`)).metadata === stored).toBe(true);
  });

  it.each([
    ["/pii/redact", (text) => ({ text })],
    ["/ai/requests", (text) => ({ model: "m", input_text: text })],
    ["/audit-logs", (text) => someEvents(1, { metadata: text })[0]],
  ])("serves another tenant while a slow pattern runs at %s", async (path, bodyOf) => {
    const [tenant, quiet] = [await newTenant(), await newTenant()];
    await tenant.ok("PUT", "/pii/rules", { patterns: [{ name: "OWN", pattern: "(?s)a(.*c)?" }] });
    const answer = tenant.ok("POST", path, bodyOf("a\n".repeat(40_000)));
    const { receipts } = await recordedDuring(quiet, answer);
    expect(receipts.length).toBeGreaterThan(12);
  });

  it.each([
    ["csv", 2],
    ["json", 1],
  ])("imports %s with 16 MiB of blank lines, and counts them", async (format, linesBefore) => {
    const tenant = await newTenant();
    expect(await tenant.ok("POST", "/audit-logs/import", blankLinesFile(format))).toMatchObject({
      imported: 1,
      rejected: [{ line: linesBefore + BLANK_LINES }],
    });
  });
});
