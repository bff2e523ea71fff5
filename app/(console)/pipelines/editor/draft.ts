import type {
  Definition,
  Exposure,
  Pipeline,
  Preview,
  Transform,
} from "@/lib/client/pipeline-types";
import { TRANSFORMS } from "../nodes";

export type Draft = Definition & { name: string };

/** A number is a transform's place. */
export type NodeKey = "source" | "target" | number;

export const NEW_DRAFT: Draft = {
  name: "",
  source: { type: "file", uploadId: "", bareNulls: false, skipUnreadable: false },
  transforms: [],
  target: { type: "download", format: "csv" },
};

function draftOf({ name, source, transforms, target }: Pipeline): Draft {
  return { name, source, transforms, target };
}

export function pathOf(node: NodeKey): string {
  return typeof node === "number" ? `transforms.${node}` : node;
}

export function nodeAt(path: string): NodeKey | undefined {
  const [first, second] = path.split(".");
  if (first === "transforms" && second) return Number(second);
  return first === "source" || first === "target" ? first : undefined;
}

/** What is suggested for a field that would leave untouched. */
export function remedyFor(
  { fields }: Preview,
  transforms: Transform[],
  { field, from }: Exposure,
): "hash" | "mask" | "redact" {
  const suggestion = fields.find(({ name }) => name === from)?.suggestion ?? "mask";
  const wasTried = transforms.some((one) => one.type === "redact" && one.fields.includes(field));
  return suggestion === "redact" && wasTried ? "mask" : suggestion;
}

/** Adds the field to the last transform of this type, if the field is there by then, or else to a new one at the end. */
export function covering(
  transforms: Transform[],
  type: Transform["type"],
  field: string,
): Transform[] {
  const reshaped = transforms.findLastIndex(
    (one) => one.type === "rename" || one.type === "compute" || one.type === "filter",
  );
  const at = transforms.findLastIndex((one) => one.type === type);
  const isReusable = at > reshaped;
  const { blank } = TRANSFORMS[type];
  // Keyed, since the note on plain hashes isn't on screen when a suggestion is taken.
  const old =
    (isReusable && transforms[at]) || (blank.type === "hash" ? { ...blank, keyed: true } : blank);
  if (!("fields" in old) || old.fields.some((name) => field.startsWith(`${name}.`)))
    return transforms;
  const fresh = {
    ...old,
    fields: [
      ...old.fields.filter((name) => name !== field && !name.startsWith(`${field}.`)),
      field,
    ],
  };
  return isReusable ? transforms.with(at, fresh) : [...transforms, fresh];
}

/** The pipeline as the editor last read or saved it. */
export type Saved = { id: string; version: string; draft: Draft };

export function savedOf(pipeline: Pipeline): Saved {
  return { id: pipeline.id, version: pipeline.version, draft: draftOf(pipeline) };
}

export function shownPipeline({ draft: { name, source, transforms, target } }: Saved): object {
  return { Name: name, Source: source, Transform: transforms, Target: target };
}
