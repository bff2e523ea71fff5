import { z } from "zod";
import {
  isAboutAValue,
  looksLikeSecret,
  personalColumns,
  wordsOf,
} from "@/lib/connectors/personal-columns";
import { quoted } from "@/lib/import/row-error";
import { isMarker } from "@/lib/pii/markers";
import { fold, isUnder } from "../rows/find-field";
import { type Column, isEmpty, type Row, textOf, type Value } from "../rows/value";
import type { Tools } from "./apply-steps";
import type { Pending } from "./inspector";
import type { Fault, Need, Plan } from "./plan-steps";

export const SourceField = z.object({
  name: z.string(),
  suggestion: z.enum(["hash", "mask", "redact"]).nullable().describe("Set when it looks personal"),
  redactable: z.boolean().describe("False when Redact would leave what is personal in it"),
});
export type SourceField = z.infer<typeof SourceField>;

/** A group is an object that is personal for as long as any of its members is. */
export type SurveyedField = SourceField & { isGroup?: boolean };

type Sighting = {
  /** A Redact or a formula reads it, and can pass on a part that no detector knows. */
  isRead: boolean;
  examined: number;
  /** The values that were one find from end to end. */
  whole: number;
  hasIdentifier: boolean;
  /** Something was found inside other text. */
  isProse: boolean;
  survivesRedact: boolean;
  hasParts: boolean;
};

export const MAX_PATH_LENGTH = 1000;
const MAX_PATHS = 5000;
const SAMPLE_VALUES = 200;
/** Where at most this share of the values are finds, they have strayed into a field that holds something else. */
const STRAY_SHARE = 0.1;
const FREE_TEXT = /\b(notes?|comments?|message|body|remarks?|bio|biography|about)$/;
const IDENTIFIER =
  /\b(e ?mails?|mail|emailaddress|customer id|user ?name|login|ip|ipaddress|device id)\b/;

const lastPart = (path: string): string => path.slice(path.lastIndexOf(".") + 1);
const isFreeText = (path: string): boolean => FREE_TEXT.test(wordsOf(lastPart(path)));

function advise(name: string, seen: Sighting, isNamed: boolean): SourceField {
  const { whole, examined, survivesRedact } = seen;
  if (!isNamed && whole === 0 && !seen.isProse) return { name, suggestion: null, redactable: true };
  const isStray = !isNamed && whole <= examined * STRAY_SHARE;
  if (!survivesRedact && (isStray || isFreeText(name)))
    return { name, suggestion: "redact", redactable: true };
  const isIdentifier =
    IDENTIFIER.test(wordsOf(lastPart(name))) || (whole > 0 && seen.hasIdentifier);
  const redactable = whole === examined && !survivesRedact;
  return { name, suggestion: isIdentifier ? "hash" : "mask", redactable };
}

/**
 * Learns which fields the source's rows have, and which of them look personal by name or by value.
 * It examines all the values that a Redact or a formula reads, and a sample of the others, since
 * `OutputExaminer` gets each of those that leaves.
 */
export class FieldSurvey {
  /** Set once a field has come that there was no room for. */
  isFull = false;
  private readonly paths = new Map<string, Sighting>();
  private readonly origins: Set<string>;
  private readonly hasRedact: boolean;

  constructor(
    private readonly tools: Tools,
    private readonly plan: Plan,
    private readonly source: { columns?: Column[]; personal?: string[] },
  ) {
    this.origins = new Set(plan.needs.map(({ origin }) => origin));
    this.hasRedact = plan.steps.some(({ type }) => type === "redact");
    for (const { name } of source.columns ?? []) this.sighting(name);
  }

  async add(row: Row, prefix = ""): Promise<void> {
    for (const [key, value] of row) {
      const path = prefix + key;
      const pending = this.examine(value, path, this.sighting(path));
      if (pending) await pending;
    }
  }

  fields(): SurveyedField[] {
    const { personal = [] } = this.source;
    const named = this.personalNames();
    const isInNamed = (path: string): boolean =>
      [...path.matchAll(/\./g)].some(({ index }) => named.has(path.slice(0, index)));
    return [...this.paths].map(([name, seen]) => {
      const isObject = seen.hasParts && seen.examined === 0;
      if (isObject && personal.includes(name))
        return { name, suggestion: "mask", redactable: false, isGroup: !this.isFull };
      const isNamed =
        named.has(name) ||
        personal.some((field) => isUnder(name, field)) ||
        (isInNamed(name) && !isAboutAValue(name));
      return advise(name, seen, isNamed && !isObject);
    });
  }

  /** The needs that no column and no row so far has met. */
  unmet(): Need[] {
    const paths = [...this.paths.keys()];
    return this.plan.needs.filter(({ origin }) => !paths.some((path) => isUnder(path, origin)));
  }

  /** Whether a row that is still to come could meet the need. */
  mayAppear({ origin }: Need): boolean {
    const { columns } = this.source;
    return (
      !columns || columns.some(({ name, type }) => type.startsWith("json") && isUnder(origin, name))
    );
  }

  /** It lists no other fields: in a file without a header they would be someone's values. */
  faultOf({ index, part, position, origin }: Need): Fault {
    const twin = [...this.paths.keys()].find((path) => fold(path) === fold(origin));
    const place = position ? `, at position ${position}` : "";
    const isUnnamed = this.source.columns?.every(({ name }) => /^column \d+$/.test(name));
    const otherwise = isUnnamed
      ? '; it was read as having no header, with the fields "column 1" and so on'
      : "";
    const hint = twin === undefined ? otherwise : `; it has ${quoted(twin)}`;
    return {
      index,
      part,
      position,
      message: `The source has no field ${quoted(origin)}${place}${hint}`,
    };
  }

  private personalNames(): Set<string> {
    const names = [...this.paths.keys()];
    const isOfPeople = Boolean(this.source.personal);
    const listed = new Set(personalColumns([...names, ...names.map(lastPart)], isOfPeople));
    const named = names.filter((name) => listed.has(name) || listed.has(lastPart(name)));
    // Beside a phone number or an SSN, `name` is a person's.
    const hasPeople =
      named.some((name) => !isFreeText(name) && !looksLikeSecret(name)) ||
      [...this.paths.values()].some(({ whole }) => whole > 0);
    const plain = hasPeople ? names.filter((name) => wordsOf(name) === "name") : [];
    return new Set([...named, ...plain]);
  }

  private sighting(path: string): Sighting | undefined {
    let found = this.paths.get(path);
    if (found) return found;
    const hasRoom = this.paths.size < MAX_PATHS && path.length <= MAX_PATH_LENGTH;
    if (!hasRoom && !this.origins.has(path)) {
      this.isFull = true;
      return undefined;
    }
    const { needs, steps } = this.plan;
    const readers = needs.filter(({ origin }) => isUnder(path, origin));
    found = {
      isRead: readers.some(({ index }) => /^(redact|compute)$/.test(steps[index]?.type ?? "")),
      examined: 0,
      whole: 0,
      hasIdentifier: false,
      isProse: false,
      survivesRedact: false,
      hasParts: false,
    };
    this.paths.set(path, found);
    return found;
  }

  /** One find makes a formula's result personal. Only Redact's effect depends on every value. */
  private wantsMore({ examined, isRead, whole, isProse }: Sighting): boolean {
    return examined < SAMPLE_VALUES || (isRead && (this.hasRedact || (whole === 0 && !isProse)));
  }

  private async examineList(
    list: Value[],
    path: string,
    seen: Sighting | undefined,
  ): Promise<void> {
    for (const item of list) {
      await this.examine(item, path, seen);
      await this.tools.work.giveWay();
    }
  }

  private examine(value: Value, path: string, seen: Sighting | undefined): Pending {
    if (value instanceof Map) {
      if (seen) seen.hasParts = true;
      return this.add(value, `${path}.`);
    }
    if (Array.isArray(value)) return this.examineList(value, path, seen);
    if (!seen || !this.wantsMore(seen) || isEmpty(value) || isMarker(textOf(value)))
      return undefined;
    seen.examined += 1;
    return this.tools.inspector.detect(textOf(value), (found) => {
      if (!found) return;
      seen.hasIdentifier ||= found.types.includes("EMAIL") || found.types.includes("IP_ADDRESS");
      seen.survivesRedact ||= found.survivesRedact;
      if (found.isWhole) seen.whole += 1;
      else seen.isProse = true;
    });
  }
}
