import { redactorFor } from "@/lib/audit/compiled-rules";
import type { RedactionRules } from "@/lib/pii/redactor";
import type { Task } from "@/lib/platform/task";
import { allowedFacts, type Facts } from "./build-prompt";
import { type Known, maskFor } from "./hide-customer";

type Input = {
  rules: RedactionRules;
  traceJson: string;
  customer: Omit<Known, "attributes">;
  attributesJson: string;
};

/** Every fact is compared with every attribute, which for a large trace takes seconds. */
export const CHOOSE_FACTS: Task<Input, Facts> = {
  name: "choose-facts",
  run({ rules, traceJson, customer, attributesJson }) {
    const trace = JSON.parse(traceJson);
    const attributes = [trace.attributes ?? null, JSON.parse(attributesJson)];
    return allowedFacts(trace, maskFor(redactorFor(rules), { ...customer, attributes }));
  },
};
