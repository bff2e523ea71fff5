import { Definition } from "@/lib/pipelines/definition";
import { transformRows } from "@/lib/pipelines/runs/transform-rows";
import { readFile } from "@/lib/pipelines/sources/read-file";
import { writeJsonLines } from "@/lib/pipelines/targets/write-download";
import { Inspector } from "@/lib/pipelines/transforms/inspector";
import { LongWork } from "@/lib/platform/give-way";

export const [hash, mask, redact, drop] = ["hash", "mask", "redact", "drop"].map(
  (type) =>
    (...fields) => ({ type, fields }),
);
export const rename = (from, to) => ({ type: "rename", from, to });
export const compute = (field, formula) => ({ type: "compute", field, formula });
export const filter = (formula) => ({ type: "filter", formula });

/** Runs a pipeline with no server. `content` is a file's text, or its rows. */
export async function run(
  content,
  transforms = [],
  { write = writeJsonLines, rules = {}, stopOnLateFinds, ...options } = {},
) {
  const text =
    typeof content === "string"
      ? content
      : content.map((row) => `${JSON.stringify(row)}\n`).join("");
  const done = { text: "" };
  const file = { bytes: [Buffer.from(text)], share: () => 1 };
  const work = new LongWork();
  const inspector = await Inspector.open("tenant", rules, work);
  const steps = Definition.shape.transforms.parse(transforms);
  await readFile(
    file,
    options,
    (reader) => {
      const flow = transformRows(
        reader,
        steps,
        {
          key: Buffer.from("key"),
          inspector,
          work,
          now: new Date(),
        },
        async (report) => void Object.assign(done, report),
        { stopOnLateFinds },
      );
      return write(flow, {
        write: async (piece) => {
          done.text += piece;
        },
      });
    },
    steps,
  );
  return done;
}

export const rows = async (...given) =>
  (await run(...given)).text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

export const exposed = async (...given) =>
  (await run(...given)).exposed.map(({ field, from }) => `${field} < ${from}`);
