import { parse } from "csv-parse/sync";
import { expect, it } from "vitest";
import { exportNow } from "../support/evidence";
import { connect, someEvents } from "../support/kairn";

const kairn = await connect("quiet");

const DEEP = `${"[".repeat(50_000)}${"]".repeat(50_000)}`;

it.each([
  ["adds members", '{},"erased":true,"userId":"someone else"'],
  ["adds an entry", '{}},{"id":"forged","metadata":{}'],
  ["is left open", '{"a":"'],
  ["has only balanced brackets", "{a]"],
  ["is empty", ""],
  ["is nested too deeply for a reader", DEEP],
])("shows edited JSON that %s as text, and spoils nothing around it", async (_, edited) => {
  const tenant = await kairn.tenant();
  const [, { id }] = await tenant.send(someEvents(3, { metadata: { plan: "team" } }));
  const expected = (await tenant.logs("source=api")).map((log) =>
    log.id === id ? { ...log, metadata: edited } : log,
  );
  await tenant.seal();
  await tenant.sql("UPDATE audit_logs SET metadata = $3 WHERE tenant_id = $1 AND id = $2", [
    id,
    edited,
  ]);

  expect(await tenant.logs("source=api")).toEqual(expected);
  expect(await tenant.read(`/audit-logs/${id}`)).toEqual(expected[1]);
  expect((await tenant.read("/audit-export?source=api")).data).toEqual(expected);
  const { text } = await tenant.get("/audit-export?source=api&format=csv");
  expect(parse(text, { columns: true, bom: true }).map((row) => JSON.parse(row.metadata))).toEqual(
    expected.map(({ metadata }) => metadata),
  );
  const { file } = await exportNow(tenant, { format: "raw" });
  const lines = file.text.trim().split("\n").map(JSON.parse);
  expect(lines.filter(({ source }) => source === "api").reverse()).toEqual(expected);
  for (const format of ["soc2", "hipaa", "bundle"]) {
    expect((await exportNow(tenant, { format })).job.status, format).toBe("completed");
  }
});

it("gives a large page the same entries and totals as small pages do", async () => {
  const tenant = await kairn.tenant();
  const sizes = [10, 200_000, 10, 10, 150_000, 250_000, 10, 90_000, 200_000, 10];
  await tenant.send(
    sizes.map((size, at) => ({
      action: "update",
      entityType: "offer",
      occurredAt: `2026-01-0${(at * 7) % 9 || 1}`,
      metadata: { text: "é ".repeat(size / 3), 10: at, 9: [at] },
    })),
  );
  for (const query of ["source=api", "source=api&order=occurredAt"]) {
    const singles = [];
    for (let page = 1; page <= sizes.length; page += 1) {
      singles.push(...(await tenant.logs(`${query}&limit=1&page=${page}`)));
    }
    const body = await tenant.read(`/audit-logs?${query}`);
    expect(body).toEqual({ logs: singles, total: 10, totalIsExact: true, page: 1, limit: 50 });
    expect(await tenant.logs(`${query}&limit=5&page=2`)).toEqual(singles.slice(5));
  }
});

it("stores an event of a large batch exactly as it would store it alone", async () => {
  const tenant = await kairn.tenant();
  const item = '{"to":"a@example.com","to":1e20,"id":12345678901234567890,"__proto__":"\\u0000"}';
  const event = (items) =>
    `{"action":"a","entityType":"b","before":{"email":"a@example.com"},"after":{"email":"b@example.com"},"metadata":[${Array(items).fill(item)}]}`;
  // Parsed whole; kept as text; and kept as text and redacted in a thread.
  await tenant.ok("POST", "/audit-logs", event(60));
  await tenant.ok("POST", "/audit-logs", `{"events":[${event(60)},${event(1000)}]}`);
  const [large, medium, alone] = await tenant.logs("source=api");
  expect(alone.metadata[0]).toMatchObject({ to: "[REDACTED:EMAIL]", "to#2": 1e20 });
  expect(medium.metadata).toEqual(alone.metadata);
  expect(large.metadata).toEqual(Array(1000).fill(alone.metadata[0]));
  expect(large.redactedDiff).toEqual(alone.redactedDiff);
  expect(await tenant.verify()).toMatchObject({ intact: true });
});

it("lists pipelines that are too large to send at once", async () => {
  const tenant = await kairn.tenant();
  const fields = Array.from({ length: 200 }, (_, at) => `${at}`.padEnd(1000, "x"));
  const made = [];
  for (const name of ["First", "Second", "Third"]) {
    const pipeline = {
      name,
      source: { type: "records", dataClass: "customers" },
      transforms: [{ type: "drop", fields }],
      target: { type: "download", format: "csv" },
    };
    made.unshift(await tenant.ok("POST", "/pipelines", pipeline));
  }
  expect(await tenant.read("/pipelines")).toEqual({ pipelines: made });
});
