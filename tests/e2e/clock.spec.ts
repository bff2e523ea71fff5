import { mock } from "node:test";
import { OPERATOR } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import { expect, test } from "./fixtures";
import { inspect } from "./inspect";

test("a log that is dated next year gets a banner, and is not called broken", async ({
  page,
  tenant,
}) => {
  mock.timers.enable({ apis: ["Date"], now: Date.now() + 365 * 86_400_000 });
  await withTenantSql(tenant.id, (scope) =>
    recordAction(scope, OPERATOR, { action: "update", entityType: "offer" }),
  ).finally(() => mock.timers.reset());

  await page.goto("/evidence");
  await expect(page.getByText("The audit log is dated ahead of the clock")).toBeVisible();
  await inspect(page, page.getByText("Not verified yet"));
  await expect(page.getByText("Broken", { exact: true })).toBeHidden();
});
