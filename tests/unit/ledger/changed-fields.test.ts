import { expect, it } from "vitest";
import { changedFieldsOf } from "@/lib/evidence/exports/changed-fields";

const PLAN = { field: "plan", from: 1, to: 2, by: "billing" };

it.each([
  [[PLAN], ["plan"]],
  [
    [{ field: "seats", from: 1, to: 2 }, PLAN],
    ["plan", "seats"],
  ],
  [["admin", "billing"], ["(value)"]],
  ["moved to the yearly plan", ["(value)"]],
  [{ roles: ["admin", "billing"] }, ["roles"]],
  [[], []],
])("reports the changes %j as %j", (changes, changedFields) => {
  expect(changedFieldsOf({ changes, before: null, after: null })).toEqual({ changedFields });
});
