// npm run bench -- [singles] [batches] [scale] [heavy] [heavy-routes] [start] [--entries 1000000]
// With no part named it runs them all. It prints a Markdown table, and stops all that it started.

import os from "node:os";
import { parseArgs } from "node:util";
import { startKairn } from "../support/processes";
import { heavyInputs, heavyRoutes } from "./heavy-neighbour";
import { batches, singleEvents } from "./ingest";
import { inRounds, note, seconds, shown } from "./measure";
import { scratchFolder, startPostgres, tearDown } from "./rig";
import { scale } from "./scale";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { entries: { type: "string", default: "1000000" } },
});

async function start() {
  let folder = "";
  const once = (isFirst) => async () => {
    if (isFirst) folder = await scratchFolder();
    let server = null;
    const taken = await seconds(async () => {
      server = await startKairn({ folder });
    });
    await server.stop();
    return { taken };
  };
  const [first, later] = await inRounds([once(true), once(false)]);
  note(
    "From start to ready, once built",
    `${shown(first.taken)} s with a new data folder, ${shown(later.taken)} s after that`,
  );
}

const PARTS = {
  singles: singleEvents,
  batches,
  scale,
  heavy: heavyInputs,
  "heavy-routes": heavyRoutes,
  start,
};
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown)
  throw new Error(`There is no part ${unknown}. Choose from ${Object.keys(PARTS).join(", ")}.`);

console.log(
  `${os.availableParallelism()} cores (${os.cpus()[0].model}), Node.js ${process.version}\n`,
);
console.log("| Work | Kairn | Baseline | Ratio | Target | |\n|---|---|---|---|---|---|");
process.once("SIGINT", () => tearDown().finally(() => process.exit(130)));
try {
  const postgres = await startPostgres();
  for (const [name, part] of Object.entries(PARTS)) {
    if (positionals.length === 0 || positionals.includes(name))
      await part(postgres, Number(values.entries));
  }
} finally {
  await tearDown();
}
