import { redactionRules } from "@/lib/audit/redaction-rules";
import { quoted } from "@/lib/import/row-error";
import { hash } from "@/lib/pii/hash";
import { mask } from "@/lib/pii/mask";
import { LongWork } from "@/lib/platform/give-way";
import { type Tenant, tenantKey } from "@/lib/platform/tenant";
import { evaluate, holds, type Surroundings } from "../formula/evaluate";
import { FormulaError } from "../formula/formula-error";
import type { Scalar } from "../formula/operands";
import { findField, isUnder, type Place } from "../rows/find-field";
import { readJson } from "../rows/read-json";
import {
  BLANK,
  isEmpty,
  isNested,
  JSON_NULL,
  jsonOf,
  type Row,
  textOf,
  type Value,
} from "../rows/value";
import { Inspector } from "./inspector";
import { formulaFault, type Step, StepError } from "./plan-steps";

/** For one run or preview. `work` lets other requests in, since a job may share its process with the web server. */
export type Tools = { key: Uint8Array; inspector: Inspector; work: LongWork; now: Date };

/** Changes the row in place. False means that it is filtered out. */
type Action = (row: Row) => boolean | Promise<boolean>;
type StepOf<Type> = Extract<Step, { type: Type }>;

export async function toolsOf(tenant: Tenant): Promise<Tools> {
  const work = new LongWork();
  return {
    key: tenantKey(tenant, "pipeline-hashes"),
    inspector: await Inspector.open(tenant.id, redactionRules(tenant), work),
    work,
    now: new Date(),
  };
}

/** An object is replaced whole, since its keys may be personal too. */
function replaceText(value: Value, replace: (text: string) => string): Value {
  if (Array.isArray(value)) return value.map((item) => replaceText(item, replace));
  return isEmpty(value) ? value : replace(textOf(value));
}

function scalarOf(value: Value): Scalar {
  if (value === JSON_NULL) return null;
  return value === BLANK || isNested(value) ? textOf(value) : value;
}

/** The names that the admin has dealt with, as far as this step is concerned. */
function knownNames(steps: Step[], step: Step): string[] {
  return steps.flatMap((other) => {
    const isEarlier = other.index < step.index;
    if ("fields" in other) return other.fields;
    if (other.type === "rename")
      return [...(isEarlier ? [other.to] : []), ...("fields" in step ? [] : [other.from])];
    const read = "parsed" in step ? other.parsed.fields.map(({ name }) => name) : [];
    return other.type === "compute" && isEarlier ? [other.field, ...read] : read;
  });
}

class StepRunner {
  private readonly known: string[];

  constructor(
    steps: Step[],
    private readonly step: Step,
    private readonly tools: Tools,
    private readonly made: Set<string>,
  ) {
    this.known = knownNames(steps, step);
  }

  action(): Action {
    const { step, tools } = this;
    switch (step.type) {
      case "hash": {
        const options = { algorithm: step.algorithm, key: step.keyed ? tools.key : undefined };
        return this.protecting(step.fields, (text) => hash(text, options));
      }
      case "mask":
        return this.protecting(step.fields, mask);
      case "redact":
        return this.redacting(step.fields);
      case "drop":
        return this.atEach(step.fields, ({ holder, key }) => holder.delete(key));
      case "rename":
        return (row) => this.rename(row, step);
      case "filter":
        return (row) => holds(step.parsed.root, this.around(row));
      case "compute":
        return (row) => this.compute(row, step);
    }
  }

  private fail(part: string, message: string): never {
    throw new StepError({ index: this.step.index, part, message });
  }

  /** Stops at what would carry the named field's data past the step. */
  private find(row: Row, name: string, part: string): Place[] {
    const { places, lookalikes, deadEnd } = findField(row, name);
    if (part === "formula" && places.length > 0) return places;
    const twin = lookalikes.find((path) => !this.known.some((known) => isUnder(path, known)));
    if (twin !== undefined)
      this.fail(
        part,
        `${quoted(twin)} looks like ${quoted(name)} and would be passed over; name it too, or rename it first`,
      );
    const isPassedOver =
      deadEnd !== undefined && part !== "formula" && !this.known.includes(deadEnd);
    if (isPassedOver && !places.some(({ inList }) => !inList))
      this.fail(part, `${quoted(deadEnd)} holds a plain value where ${quoted(name)} was expected`);
    return places;
  }

  private atEach(fields: string[], change: (place: Place) => unknown): Action {
    return (row) => {
      for (const name of fields) this.find(row, name, "fields").forEach(change);
      return true;
    };
  }

  private redacting(fields: string[]): Action {
    return async (row) => {
      for (const name of fields)
        for (const { holder, key } of this.find(row, name, "fields")) {
          const value = holder.get(key) ?? null;
          if (isEmpty(value)) continue;
          const redacted = await this.tools.inspector.redact(jsonOf(value), key);
          if (redacted !== undefined) holder.set(key, readJson(redacted));
          await this.tools.work.giveWay();
        }
      return true;
    };
  }

  private protecting(fields: string[], protect: (text: string) => string): Action {
    const replace = (text: string): string => {
      const result = protect(text);
      this.made.add(result);
      return result;
    };
    return this.atEach(fields, ({ holder, key }) =>
      holder.set(key, replaceText(holder.get(key) ?? null, replace)),
    );
  }

  private rename(row: Row, { from, to }: StepOf<"rename">): boolean {
    for (const { holder, key, rest, inList } of this.find(row, from, "from")) {
      if (inList) this.fail("from", `${quoted(from)} is inside a list, so it can't be renamed`);
      const name = to + rest;
      if (row.has(name)) this.fail("to", `There is a field ${quoted(to)} already`);
      const members = [...row];
      if (holder !== row) members.push([name, holder.get(key) ?? null]);
      holder.delete(key);
      row.clear();
      for (const [old, value] of members)
        row.set(holder === row && old === key ? name : old, value);
    }
    return true;
  }

  private compute(row: Row, { field, parsed }: StepOf<"compute">): boolean {
    const value = evaluate(parsed.root, this.around(row));
    const { places } = findField(row, field);
    for (const { holder, key, rest } of places) {
      if (rest) holder.delete(key);
      else holder.set(key, value);
    }
    if (places.every(({ rest }) => rest)) row.set(field, value);
    return true;
  }

  private around(row: Row): Surroundings {
    const field = (name: string): Scalar => {
      const places = this.find(row, name, "formula").filter(({ rest }) => !rest);
      const values = places.map(({ holder, key }) => holder.get(key) ?? null);
      return scalarOf(places[0]?.inList ? values : (values[0] ?? null));
    };
    return { field, now: this.tools.now };
  }
}

/**
 * The returned function changes a row in place, and tells whether it is kept. `where` is for errors.
 * Each hash and mask is added to `made`, which the caller empties.
 */
export function compileSteps(
  steps: Step[],
  tools: Tools,
  made: Set<string>,
): (row: Row, where: () => string) => Promise<boolean> {
  const actions = steps.map((step) => new StepRunner(steps, step, tools, made).action());
  return async (row, where) => {
    for (const [index, action] of actions.entries()) {
      try {
        const isKept = action(row);
        if (!(typeof isKept === "boolean" ? isKept : await isKept)) return false;
      } catch (error) {
        const fault =
          error instanceof FormulaError
            ? formulaFault(index, error)
            : error instanceof StepError && error.fault;
        throw fault ? new StepError({ ...fault, message: `${fault.message} (${where()})` }) : error;
      }
    }
    return true;
  };
}
