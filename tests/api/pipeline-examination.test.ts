import { expect, it } from "vitest";
import { connect } from "../support/kairn";
import {
  CSV,
  connectorFor,
  createPipeline,
  fileSource,
  hashOf,
  JSONL,
  outputOf,
  runPipeline,
} from "../support/pipelines";
import { outsideDatabase } from "../support/privacy";
import { testReceiver } from "../support/test-receiver";

const kairn = await connect();
const tenant = await kairn.tenant();

const SSN = "078-05-1120";
const ROWS = Array.from({ length: 600 }, (_, at) => ({ n: at + 1, ref: at === 449 ? SSN : "A7" }));
const FILE = `n,ref\n${ROWS.map(({ n, ref }) => `${n},${ref}\n`).join("")}`;
const REF = [{ field: "ref", from: "ref" }];
const preview = (source, transforms = [], target = undefined) =>
  tenant.ok("POST", "/pipelines/preview", { source, transforms, target });
const fieldsOf = ({ exposed }) => exposed.map(({ field }) => field);

it("reports an SSN in row 450 on the run, with the download and in the log", async () => {
  const source = await fileSource(tenant, FILE);
  const run = await runPipeline(tenant, source, [], CSV);
  expect(run.exposed).toEqual(REF);
  expect(run.examined).toEqual({
    values: 1200,
    exposedFields: 1,
    found: [{ field: "ref", types: ["SSN"], values: 1, first: "line 451" }],
  });
  expect(await preview(source)).toMatchObject({ exposed: [], sampled: 200, complete: false });

  const { headers } = await tenant.get(`/pipelines/runs/${run.id}/download`);
  expect([headers.get("x-kairn-examined"), headers.get("x-kairn-exposed-fields")]).toEqual([
    "all",
    "1",
  ]);
  const [download, complete] = await tenant.logs(`entityId=${run.id}`);
  for (const { metadata } of [download, complete])
    expect(metadata).toMatchObject({ examinedValues: 1200, exposedFields: 1 });
});

it("examines a table, a REST connector and records in the same way", async () => {
  const shop = await outsideDatabase(
    kairn.databaseUrl,
    `CREATE TABLE t AS SELECT n, jsonb_build_object('ref', CASE n WHEN 450 THEN '${SSN}' ELSE 'A7' END) AS doc
     FROM generate_series(1, 600) n`,
  );
  const table = { ...(await connectorFor(tenant, "postgres", shop)), table: "t" };
  expect(fieldsOf(await runPipeline(tenant, table))).toEqual(["doc.ref"]);

  const endpoint = await testReceiver(() => ({ body: { records: ROWS } }));
  const rest = { ...(await connectorFor(tenant, "rest", endpoint)), collection: "t" };
  expect((await runPipeline(tenant, rest)).exposed).toEqual(REF);

  const records = ROWS.map(({ n, ref }) => ({ customerId: "c", type: ref, id: `i${1000 + n}` }));
  await tenant.ok("POST", "/interactions", { records });
  const stored = { type: "records", dataClass: "interactions" };
  expect(fieldsOf(await runPipeline(tenant, stored, [hashOf("customerId")]))).toEqual(["type"]);
});

it("can keep a table from getting what the preview didn't show", async () => {
  const lake = await outsideDatabase(kairn.databaseUrl, "CREATE TABLE t (n text, ref text)");
  const target = { ...(await connectorFor(tenant, "postgres", lake)), table: "t" };
  const careful = { ...target, stopOnLateFinds: true };
  const source = await fileSource(tenant, FILE);
  const stopped = await runPipeline(tenant, source, [], careful);
  expect(stopped).toMatchObject({ status: "failed", examined: null });
  expect(stopped.error).toMatch(/"ref".*SSN.*line 451/);
  expect(await lake.sql("SELECT * FROM t")).toEqual([]);

  const early = await fileSource(tenant, FILE.replace("A7", SSN));
  for (const run of [
    await runPipeline(tenant, early, [], careful),
    await runPipeline(tenant, source, [], target),
  ])
    expect(run).toMatchObject({ status: "completed", exposed: REF });
});

it("counts the attributes of customers and of decisions as personal", async () => {
  const attributes = { diagnosis: "asthma", tier: 2 };
  await tenant.ok("POST", "/customers", { customerId: "c", attributes });
  await tenant.ok("POST", "/decision-traces", { customerId: "c", result: "yes", attributes });
  for (const [dataClass, ...names] of [["customers", "name", "email"], ["decisions"]]) {
    const source = { type: "records", dataClass };
    const exposed = async (...more) => {
      const transforms = [hashOf("customerId", ...names), ...more];
      const fields = fieldsOf(await runPipeline(tenant, source, transforms));
      expect(fieldsOf(await preview(source, transforms))).toEqual(fields);
      return fields.sort();
    };
    const all = ["attributes", "attributes.diagnosis", "attributes.tier"];
    expect(await exposed({ type: "redact", fields: ["attributes"] })).toEqual(all);
    expect(await exposed(hashOf("attributes.tier", "attributes.diagnosis"))).toEqual([]);
  }
});

it("stores no personal key with a run, whatever the tenant redacts", async () => {
  const owner = await kairn.tenant();
  await owner.ok("PUT", "/pii/rules", { disabledTypes: ["EMAIL"] });
  const run = await runPipeline(owner, await fileSource(owner, '{"ann@example.com":1}\n'));
  expect(fieldsOf(run)).toEqual(["[REDACTED:EMAIL]"]);
  expect(JSON.stringify(run)).not.toContain("ann@");
});

it("previews what will be written, with the spreadsheet guard and without", async () => {
  const source = await fileSource(tenant, "change,@sum\n+5,=1+1\n");
  const shown = async (target) => {
    const { rows, writtenNames } = await preview(source, [], target);
    return [rows[0].after.map(([, value]) => value), writtenNames];
  };
  expect(await outputOf(tenant, source, [], CSV)).toContain(`"'@sum"\r\n"+5","'=1+1"`);
  expect(await shown(CSV)).toEqual([["+5", "'=1+1"], [["@sum", "'@sum"]]]);
  const { id } = await createPipeline(tenant, source, [], CSV);
  const saved = await tenant.ok("POST", `/pipelines/${id}/preview`);
  expect(saved.rows[0].after[1]).toEqual(["@sum", "'=1+1"]);

  const unguarded = { ...CSV, spreadsheetGuard: false };
  expect(await outputOf(tenant, source, [], unguarded)).toContain(`"@sum"\r\n"+5","=1+1"`);
  for (const target of [unguarded, JSONL])
    expect(await shown(target)).toEqual([["+5", "=1+1"], []]);
});

it("warns of a file with no header in the preview and on the run", async () => {
  const source = await fileSource(tenant, "Ann,ann@example.com\nBob,bob@example.com\n");
  const warnings = [expect.stringContaining("no header")];
  expect(await preview(source)).toMatchObject({ warnings, sampled: 2, complete: true });
  expect(await runPipeline(tenant, source)).toMatchObject({ warnings, counts: { written: 2 } });
});
