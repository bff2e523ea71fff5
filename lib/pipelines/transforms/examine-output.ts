import { z } from "zod";
import { personalColumns } from "@/lib/connectors/personal-columns";
import { type KeyRole, type KeyRule, keyRole, keyRule, ruleCovers } from "@/lib/pii/key-meaning";
import { isMarker } from "@/lib/pii/markers";
import type { Redactor } from "@/lib/pii/redactor";
import { isEmpty, type Row, textOf, type Value } from "../rows/value";
import { detectValue } from "./detect-value";
import { type FieldSurvey, MAX_PATH_LENGTH } from "./survey-fields";

export const Finding = z.object({
  field: z.string(),
  types: z.array(z.string()).describe("Such as SSN. Empty where only the name looks personal"),
  values: z.int().describe("How many of its values and keys"),
  first: z.string().describe("Where the first one is in the source, such as `line 450`"),
});
export type Finding = z.infer<typeof Finding>;

/** What a key says of its value, and the types of personal data that the key itself holds. */
type Key = { rule?: KeyRule; role: KeyRole; types?: string[]; isPersonalName: boolean };

const MAX_FINDINGS = 1000;
const CACHED_KEYS = 4096;
const LONGEST_CACHED_KEY = 200;

/** Examines every key and value of the rows as they leave. It keeps counts, and no value. */
export class OutputExaminer {
  /** The hashes and masks that were made for the row at hand. Some look like an email or a secret. */
  readonly protectedTexts = new Set<string>();
  readonly findings = new Map<string, Finding>();
  values = 0;
  private readonly keys = new Map<string, Key>();
  private where = (): string => "the header";

  constructor(
    private readonly redactor: Redactor,
    private readonly survey: FieldSurvey,
  ) {}

  /** A header is written also when no row is. */
  addHeader(names: string[]): void {
    for (const name of names) this.note(name, this.readKey(name).types);
  }

  /** Call it after the transforms, for every row. */
  add(row: Row, isKept: boolean, where: () => string): void {
    this.where = where;
    if (isKept) this.examineObject(row, undefined);
    this.protectedTexts.clear();
  }

  private readKey(name: string): Key {
    let key = this.keys.get(name);
    if (key) return key;
    key = {
      rule: keyRule(name),
      role: keyRole(name),
      types: detectValue(this.redactor, name)?.types,
      isPersonalName: personalColumns([name.slice(-LONGEST_CACHED_KEY)]).length > 0,
    };
    if (this.keys.size >= CACHED_KEYS) this.keys.clear();
    // A copy, since a cell is a slice of its file's text and would keep all of that in memory.
    if (name.length <= LONGEST_CACHED_KEY) this.keys.set([...name].join(""), key);
    return key;
  }

  /** In `{key: "ssn", value: …}` the label is the real key of the value beside it. */
  private labelOf(object: Row): Key | undefined {
    for (const [name, text] of object)
      if (typeof text === "string" && this.readKey(name).role === "label") {
        const label = this.readKey(text);
        if (label.rule) return label;
      }
    return undefined;
  }

  private examineObject(object: Row, parent: string | undefined): void {
    for (const [name, value] of object) {
      const key = this.readKey(name);
      // What stands under a personal key is reported for the object, which a transform can name.
      const path = parent === undefined ? name : key.types ? parent : `${parent}.${name}`;
      this.note(path, key.types);
      this.examine(value, path, (key.role === "value" && this.labelOf(object)) || key);
    }
  }

  private examine(value: Value, path: string, key: Key): void {
    if (value instanceof Map) this.examineObject(value, path);
    else if (Array.isArray(value)) for (const item of value) this.examine(item, path, key);
    else if (!isEmpty(value)) {
      this.values += 1;
      if (typeof value !== "boolean") this.note(path, this.typesIn(textOf(value), key));
    }
  }

  private typesIn(text: string, { rule, isPersonalName }: Key): string[] | undefined {
    if (this.protectedTexts.has(text) || isMarker(text)) return undefined;
    if (rule && ruleCovers(rule, text)) return [rule.type];
    // The survey judges the names, for as long as it has room for them.
    const byName = isPersonalName && this.survey.isFull ? [] : undefined;
    return detectValue(this.redactor, text)?.types ?? byName;
  }

  private note(path: string, types: string[] | undefined): void {
    if (!types) return;
    const field = path.length > MAX_PATH_LENGTH ? `${path.slice(0, 40).toWellFormed()}…` : path;
    const finding = this.findings.get(field);
    if (finding) {
      finding.values += 1;
      for (const type of types) if (!finding.types.includes(type)) finding.types.push(type);
    } else if (this.findings.size < MAX_FINDINGS) {
      this.findings.set(field, { field, types: [...types], values: 1, first: this.where() });
    }
  }
}
