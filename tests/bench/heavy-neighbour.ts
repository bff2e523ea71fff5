import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import {
  BARE_NUMBERS,
  batchOf,
  blankLinesFile,
  CUED_NUMBERS,
  EMPTY_OBJECTS,
  GROWS_TENFOLD,
  LONG_TEXT,
  SMALL_HEAP,
} from "../support/heavy-inputs";
import { event } from "./events";
import { call, compare, json, median, note, peakMemory, quantile, ROUNDS, shown } from "./measure";
import { waitsDuring } from "./quiet-tenant";
import { deploy } from "./rig";
import { exportBundle } from "./scale";

/** Drops an answer as it arrives, so that reading it doesn't delay the quiet tenant's client. */
function download({ url, apiKey }, path, leastBytes) {
  return new Promise((resolve, reject) => {
    const headers = { authorization: `Bearer ${apiKey}` };
    const request = http.get(url + path, { headers }, (response) => {
      let bytes = 0;
      response.on("data", (piece) => {
        bytes += piece.length;
      });
      response.on("error", reject).on("end", () => {
        if (response.statusCode === 200 && bytes >= leastBytes) resolve();
        else reject(new Error(`GET ${path}: ${response.statusCode} with ${bytes} bytes`));
      });
    });
    request.on("error", reject);
  });
}

/** Previews and runs a pipeline that redacts the field `note` of a file. */
async function pipelineOn(tenant, file) {
  const upload = await json(tenant, "POST", "/pipelines/uploads", file);
  const definition = {
    name: "Notes",
    source: { type: "file", uploadId: upload.id },
    transforms: [{ type: "redact", fields: ["note"] }],
    target: { type: "download", format: "jsonl" },
  };
  const { id } = await json(tenant, "POST", "/pipelines", JSON.stringify(definition));
  return async () => {
    await call(tenant, "POST", `/pipelines/${id}/preview`);
    let run = await json(tenant, "POST", `/pipelines/${id}/runs`);
    while (!run.completedAt) {
      await sleep(100);
      run = await json(tenant, "GET", `/pipelines/runs/${run.id}`);
    }
    if (run.error) throw new Error(run.error);
  };
}

/** Sends copies of a body at once. One that finds no room is sent again, so all the work is done. */
function sending(tenant, path, body, copies = 1) {
  const send = () =>
    call(tenant, "POST", path, body).catch((error) => {
      if (copies > 1 && /: (429|503) /.test(error.message)) return send();
      throw error;
    });
  return async () => {
    await Promise.all(Array.from({ length: copies }, send));
    await tenant.seal();
  };
}

/** Each makes what it needs before the measurement begins, and returns the work to measure. */
const INPUTS = {
  "sends three batches of 40 events of 83,000 empty objects at once": (tenant) =>
    sending(tenant, "/audit-logs", batchOf(40, EMPTY_OBJECTS), 3),
  async "lists 100 such events"(tenant) {
    await sending(tenant, "/audit-logs", batchOf(40, EMPTY_OBJECTS), 3)();
    return () => download(tenant, "/audit-logs?limit=100", 100 * EMPTY_OBJECTS.length);
  },
  async "reads two cursor pages of 1,000 events of 198 KB at once"(tenant) {
    const body = batchOf(50, LONG_TEXT);
    for (let sent = 0; sent < 2000; sent += 50) await call(tenant, "POST", "/audit-logs", body);
    await tenant.seal();
    const read = (after) =>
      download(tenant, `/audit-logs?limit=1000&after=${after}`, 1000 * LONG_TEXT.length);
    return () => Promise.all([read(2), read(1002)]);
  },
  "sends three batches of 50 events of 198 KB at once": (tenant) =>
    sending(tenant, "/audit-logs", batchOf(50, LONG_TEXT), 3),
  "sends 8 events of тел1234567 repeated": (tenant) =>
    sending(tenant, "/audit-logs", batchOf(8, CUED_NUMBERS)),
  "sends 40 events of 1234567, repeated": (tenant) =>
    sending(tenant, "/audit-logs", batchOf(40, BARE_NUMBERS)),
  "imports CSV with 16 MiB of blank lines": (tenant) =>
    sending(tenant, "/audit-logs/import", blankLinesFile("csv")),
  "imports JSON Lines with 16 MiB of blank lines": (tenant) =>
    sending(tenant, "/audit-logs/import", blankLinesFile("json")),
};

const DENSE_RECORD = `{"customerId":"c-1","type":"click","data":${EMPTY_OBJECTS}}`;

/** The same kinds of input, at other routes. */
const OTHER_ROUTES = {
  "sends 10 MB that redaction makes ten times as long": (tenant) =>
    sending(tenant, "/audit-logs", batchOf(40, GROWS_TENFOLD)),
  "sends 1,000 events of 100 subjects each": (tenant) =>
    sending(
      tenant,
      "/audit-logs",
      batchOf(1000, 0, () => ({ subjects: Array(100).fill("c-1") })),
    ),
  async "stores and lists 40 interactions of 83,000 empty objects"(tenant) {
    const store = sending(
      tenant,
      "/interactions",
      Buffer.from(`{"records":[${Array(40).fill(DENSE_RECORD)}]}`),
    );
    return () => store().then(() => download(tenant, "/interactions", 40 * EMPTY_OBJECTS.length));
  },
  "imports 10 such events": (tenant) =>
    sending(
      tenant,
      "/audit-logs/import",
      Buffer.from(`{"action":"a","items":${EMPTY_OBJECTS}}\n`.repeat(10)),
    ),
  async "verifies 40 such events, and exports them as CSV, for SOC 2 and as a bundle"(tenant) {
    const changed = { action: "settings.update", before: JSON.parse(EMPTY_OBJECTS) };
    await sending(
      tenant,
      "/audit-logs",
      batchOf(40, 0, () => changed),
    )();
    return async () => {
      await call(tenant, "GET", "/audit-logs/verify");
      await download(tenant, "/audit-export?format=csv", 40 * EMPTY_OBJECTS.length);
      await download(tenant, "/audit-export?format=soc2", 1);
      await exportBundle(tenant);
    };
  },
  "has 10 MB of тел1234567 redacted at /pii/redact": (tenant) =>
    sending(tenant, "/pii/redact", Buffer.from(`{"texts":[${Array(40).fill(CUED_NUMBERS)}]}`)),
  async "has a slow pattern of its own run on 250 KB"(tenant) {
    const patterns = [{ name: "OWN", pattern: "(?s)a(.*c)?" }];
    await call(tenant, "PUT", "/pii/rules", JSON.stringify({ patterns }));
    return sending(tenant, "/audit-logs", batchOf(1, JSON.stringify("a ".repeat(125_000))));
  },
  "previews and runs a pipeline on 8 cells of тел1234567": (tenant) =>
    pipelineOn(tenant, `{"note":${CUED_NUMBERS}}\n`.repeat(8)),
  async "does so under a pattern of its own that is slow to compile"(tenant) {
    const work = await pipelineOn(tenant, '{"note":"A short text"}\n'.repeat(200));
    let round = 0;
    return async () => {
      round += 1;
      const pattern = round + "[B-\\x{1E942}]".repeat(70);
      const patterns = [{ name: "OWN", pattern, ignoreCase: true }];
      await call(tenant, "PUT", "/pii/rules", JSON.stringify({ patterns }));
      await work();
    };
  },
  "sends 100,000 mistakes in one body"(tenant) {
    const body = JSON.stringify({ model: "m", tools_used: Array(100_000).fill("") });
    return () =>
      call(tenant, "POST", "/ai/requests", body).catch((error) => {
        if (!error.message.includes(": 400 ")) throw error;
      });
  },
};

export const heavyInputs = (postgres) => worstWaits(postgres, INPUTS);
export const heavyRoutes = (postgres) => worstWaits(postgres, OTHER_ROUTES);

/** A quiet tenant's worst wait in all rounds, against its p95 when nothing else runs. */
async function worstWaits(postgres, inputs) {
  const kairn = await deploy(postgres, SMALL_HEAP);
  const quiet = await kairn.tenant();
  // A new process is slow until V8 has optimised it, which would flatter every ratio.
  for (let sent = 0; sent < 3000; sent += 1) {
    await call(quiet, "POST", "/audit-logs", JSON.stringify(event(sent)));
  }
  const idle = quantile(await waitsDuring(quiet, () => sleep(10_000)), 0.95);

  for (const [name, prepare] of Object.entries(inputs)) {
    const work = await prepare(await kairn.tenant());
    const waits = [];
    const start = performance.now();
    for (let round = 0; round < ROUNDS; round += 1) waits.push(...(await waitsDuring(quiet, work)));
    const each = (performance.now() - start) / 1000 / ROUNDS;
    const more = `median wait ${shown(median(waits))} ms, ${shown(each)} s a round`;
    compare(`Worst wait while another ${name} (${more})`, Math.max(...waits), idle, "ms", {
      atMost: 20,
    });
  }
  note("Peak memory of that server", `${shown(await peakMemory(kairn.pid()))} MiB`);
  await kairn.stop();
}
