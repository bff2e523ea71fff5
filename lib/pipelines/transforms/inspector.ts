import { needsThread, redactorFor } from "@/lib/audit/compiled-rules";
import { createRedactor, type RedactionRules, type Redactor } from "@/lib/pii/redactor";
import type { LongWork } from "@/lib/platform/give-way";
import type { Task } from "@/lib/platform/task";
import { inThread } from "@/lib/platform/threads";
import { type Detection, detectValue } from "./detect-value";
import { redactValue } from "./redact-value";

/** A run can have millions of texts this short, and a trip to a thread for each would slow it. */
const SHORT_TEXT = 256;
const SLICE_CHARACTERS = 512;
/** Patterns that take longer than this to compile are never compiled on the event loop. */
const SLOW_COMPILE_MS = 50;

export type Pending = Promise<void> | undefined;

export const DETECT_VALUE: Task<{ rules: RedactionRules; text: string }, Detection | undefined> = {
  name: "detect-value",
  run: ({ rules, text }) => detectValue(redactorFor(rules), text),
};

export const REDACT_VALUE: Task<
  { rules: RedactionRules; text: string; key: string },
  string | undefined
> = {
  name: "redact-value",
  run: ({ rules, text, key }) => redactValue(redactorFor(rules), text, key),
};

/** The first time also pays for warming up, so only the second counts against slow patterns. */
export const IS_SLOW_TO_COMPILE: Task<RedactionRules, boolean> = {
  name: "is-slow-to-compile",
  run(rules) {
    function isSlow(): boolean {
      const start = performance.now();
      createRedactor(rules);
      return performance.now() - start > SLOW_COMPILE_MS;
    }
    return isSlow() && isSlow();
  },
};

/** Applies a tenant's redaction rules to a pipeline's values, and to a long one in a thread. */
export class Inspector {
  private characters = 0;

  /** With no `redactor`, every value goes to a thread. */
  private constructor(
    private readonly tenantId: string,
    private readonly rules: RedactionRules,
    private readonly work: LongWork,
    private readonly redactor: Redactor | undefined,
  ) {}

  static async open(tenantId: string, rules: RedactionRules, work: LongWork): Promise<Inspector> {
    const isSlow = needsThread(rules, 0) && (await inThread(tenantId, IS_SLOW_TO_COMPILE, rules));
    return new Inspector(tenantId, rules, work, isSlow ? undefined : redactorFor(rules));
  }

  /** Await what it returns, if anything. A promise for every value would double a run's time. */
  detect(text: string, use: (found: Detection | undefined) => void): Pending {
    const { tenantId, rules, redactor } = this;
    if (!redactor || this.isLong(text))
      return inThread(tenantId, DETECT_VALUE, { rules, text }).then(use);
    use(detectValue(redactor, text));
    this.characters += text.length;
    if (this.characters < SLICE_CHARACTERS) return undefined;
    this.characters = 0;
    return this.work.giveWay();
  }

  /** `text` is a value's JSON. Undefined when nothing in it is found. */
  async redact(text: string, key: string): Promise<string | undefined> {
    const { tenantId, rules, redactor } = this;
    return !redactor || this.isLong(text)
      ? inThread(tenantId, REDACT_VALUE, { rules, text, key })
      : redactValue(redactor, text, key);
  }

  private isLong({ length }: string): boolean {
    return length > SHORT_TEXT && needsThread(this.rules, length);
  }
}
