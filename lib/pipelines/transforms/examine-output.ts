import { z } from "zod";
import { personalColumns } from "@/lib/connectors/personal-columns";
import { type KeyRole, type KeyRule, keyRole, keyRule, ruleCovers } from "@/lib/pii/key-meaning";
import { isMarker } from "@/lib/pii/markers";
import { isEmpty, type Row, textOf, type Value } from "../rows/value";
import type { Tools } from "./apply-steps";
import type { Pending } from "./inspector";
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
    private readonly tools: Tools,
    private readonly survey: FieldSurvey,
  ) {}

  /** A header is written also when no row is. */
  async addHeader(names: string[]): Promise<void> {
    for (const name of names) {
      this.note(name, (await this.readKey(name)).types);
      await this.tools.work.giveWay();
    }
  }

  /** Call it after the transforms, for every row. */
  async add(row: Row, isKept: boolean, where: () => string): Promise<void> {
    this.where = where;
    if (isKept) await this.examineObject(row, undefined);
    this.protectedTexts.clear();
  }

  private async readKey(name: string): Promise<Key> {
    const known = this.keys.get(name);
    if (known) return known;
    const key: Key = {
      rule: keyRule(name),
      role: keyRole(name),
      isPersonalName: personalColumns([name.slice(-LONGEST_CACHED_KEY)]).length > 0,
    };
    await this.tools.inspector.detect(name, (found) => {
      key.types = found?.types;
    });
    if (this.keys.size >= CACHED_KEYS) this.keys.clear();
    // A copy, since a cell is a slice of its file's text and would keep all of that in memory.
    if (name.length <= LONGEST_CACHED_KEY) this.keys.set([...name].join(""), key);
    return key;
  }

  /** In `{key: "ssn", value: …}` the label is the real key of the value beside it. */
  private async labelOf(object: Row): Promise<Key | undefined> {
    for (const [name, text] of object)
      if (typeof text === "string" && keyRole(name) === "label") {
        const label = await this.readKey(text);
        if (label.rule) return label;
      }
    return undefined;
  }

  private async examineObject(object: Row, parent: string | undefined): Promise<void> {
    for (const [name, value] of object) {
      const key = this.keys.get(name) ?? (await this.readKey(name));
      // What stands under a personal key is reported for the object, which a transform can name.
      const path = parent === undefined ? name : key.types ? parent : `${parent}.${name}`;
      this.note(path, key.types);
      const label = key.role === "value" ? await this.labelOf(object) : undefined;
      const pending = this.examine(value, path, label ?? key);
      if (pending) await pending;
    }
  }

  private async examineList(list: Value[], path: string, key: Key): Promise<void> {
    for (const item of list) {
      await this.examine(item, path, key);
      await this.tools.work.giveWay();
    }
  }

  private examine(value: Value, path: string, key: Key): Pending {
    if (value instanceof Map) return this.examineObject(value, path);
    if (Array.isArray(value)) return this.examineList(value, path, key);
    if (isEmpty(value)) return undefined;
    this.values += 1;
    return typeof value === "boolean" ? undefined : this.examineText(textOf(value), path, key);
  }

  private examineText(text: string, path: string, { rule, isPersonalName }: Key): Pending {
    if (this.protectedTexts.has(text) || isMarker(text)) return undefined;
    if (rule && ruleCovers(rule, text)) {
      this.note(path, [rule.type]);
      return undefined;
    }
    // The survey judges the names, for as long as it has room for them.
    const byName = isPersonalName && this.survey.isFull ? [] : undefined;
    return this.tools.inspector.detect(text, (found) => this.note(path, found?.types ?? byName));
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
