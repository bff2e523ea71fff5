import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { RULE_ACTIONS } from "@/lib/audit/rule-entries";
import type { LegalHold as HoldRow } from "@/lib/platform/database/generated/client";
import { withRequestScope } from "@/lib/platform/database/request-scope";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { EndInstant, Instant, inOrder } from "@/lib/platform/dates";
import { anyOf, requiredText } from "@/lib/platform/fields";
import { notFound } from "@/lib/platform/problem";
import type { Tenant } from "@/lib/platform/tenant";
import { CustomerId } from "@/lib/records/fields";
import { heldNames, holdTerms, sealNames } from "./hold-row";
import { lockRules, readLoggedRules } from "./logged-rules";
import { findNamesInKairn } from "./names/find-names";
import { NotSearched } from "./names/not-searched";
import { withFreshNames } from "./names/refresh-names";
import { HELD_CLASSES } from "./terms";

const reach = {
  start_date: Instant.nullish(),
  end_date: EndInstant.nullish(),
  subject_id: CustomerId.nullish().describe("A customer id, a user id or an email"),
  data_classes: z
    .array(z.enum(HELD_CLASSES, { error: `must be one of ${HELD_CLASSES.join(", ")}` }))
    .min(1, "must not be empty; leave it out to hold every class")
    .nullish(),
};

export const NewLegalHold = z
  .strictObject({ name: requiredText(200).trim(), reason: requiredText(2000).trim(), ...reach })
  .check(inOrder("start_date", "end_date"));

export const HoldReach = z
  .strictObject({ name: z.string().optional(), reason: z.string().optional(), ...reach })
  .check(inOrder("start_date", "end_date"))
  .describe("A hold as it would be placed. Its name and reason are ignored");
export type HoldReach = z.output<typeof HoldReach>;

const optional = z.string().nullable();

export const LegalHold = z.object({
  id: z.string(),
  name: z.string(),
  reason: z.string(),
  status: z.enum(["active", "released"]),
  start_date: optional,
  end_date: optional,
  subject_id: optional,
  names: z.array(z.string()).describe("The subject, and every id and email that it has led to"),
  data_classes: z.array(z.string()).nullable(),
  created_by: z.string(),
  created_at: z.string(),
  released_by: optional,
  released_at: optional,
});
export type LegalHold = z.infer<typeof LegalHold>;

export const HoldSources = z.object({
  not_searched: z
    .array(NotSearched)
    .describe("Until these answer, purges keep whatever a hold on a person might cover"),
});
export type HoldSources = z.infer<typeof HoldSources>;

export const PlacedHold = LegalHold.extend(HoldSources.shape);

export const HoldQuery = z.object({
  status: anyOf(z.enum(["active", "released", "all"], { error: "must be active, released or all" }))
    .transform(([only = "all", ...more]) => (more.length > 0 ? "all" : only))
    .default("active"),
});

function describe(tenant: Tenant, row: HoldRow): LegalHold {
  const names = heldNames(tenant, row);
  return {
    id: row.id,
    name: row.name,
    reason: row.reason,
    status: row.releasedAt ? "released" : "active",
    start_date: row.startDate?.toISOString() ?? null,
    end_date: row.endDate?.toISOString() ?? null,
    subject_id: names[0] ?? null,
    names,
    data_classes: row.dataClasses.length > 0 ? row.dataClasses : null,
    created_by: row.placedBy,
    created_at: row.placedAt.toISOString(),
    released_by: row.releasedBy,
    released_at: row.releasedAt?.toISOString() ?? null,
  };
}

/** It finds the names in Kairn alone. Whatever removes data asks the connectors first. */
export async function placeLegalHold(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  hold: z.output<typeof NewLegalHold>,
): Promise<LegalHold> {
  await lockRules(scope);
  const id = `hold_${randomBytes(12).toString("hex")}`;
  // Kept, so that a later change of the customer's email doesn't free what the hold covered.
  const [names] = hold.subject_id ? await findNamesInKairn(scope, tenant, [[hold.subject_id]]) : [];
  const row = await scope.db.legalHold.create({
    data: {
      tenantId: tenant.id,
      id,
      name: hold.name,
      reason: hold.reason,
      startDate: hold.start_date ?? null,
      endDate: hold.end_date ?? null,
      subject: names ? sealNames(tenant, id, names) : null,
      dataClasses: [...new Set(hold.data_classes)],
      placedBy: actor.userName ?? "system",
      placedAt: new Date(),
    },
  });
  // The name and the reason stay out of the entry: it is permanent, and they often name a person.
  const terms = holdTerms(tenant, row);
  await recordAction(scope, actor, {
    action: RULE_ACTIONS.placeHold,
    entityType: "legal_hold",
    entityId: id,
    after: terms,
    verbatim: { terms },
  });
  return describe(tenant, row);
}

/** The hold is in force before any connector is asked, so a slow or absent one can't delay it. */
export async function placeAndLookUp(
  tenant: Tenant,
  actor: Actor,
  hold: z.output<typeof NewLegalHold>,
): Promise<z.infer<typeof PlacedHold>> {
  const placed = await withRequestScope(tenant.id, (scope) =>
    placeLegalHold(scope, tenant, actor, hold),
  );
  if (!hold.subject_id) return { ...placed, not_searched: [] };
  return withFreshNames(tenant.id, async (scope, notSearched) => {
    const row = await scope.db.legalHold.findFirst({ where: { id: placed.id } });
    return { ...(row ? describe(tenant, row) : placed), not_searched: notSearched };
  });
}

export async function listLegalHolds(
  scope: TenantScope,
  tenant: Tenant,
  status: z.output<typeof HoldQuery>["status"],
): Promise<LegalHold[]> {
  const where = { active: { releasedAt: null }, released: { releasedAt: { not: null } }, all: {} }[
    status
  ];
  return (await scope.db.legalHold.findMany({ where, orderBy: { placedAt: "desc" } })).map((row) =>
    describe(tenant, row),
  );
}

export const ReleasedHold = LegalHold.partial().required({ id: true, status: true });

/** Also ends a hold that only the log still has, because its row was changed or deleted by hand. */
export async function releaseLegalHold(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
): Promise<z.infer<typeof ReleasedHold>> {
  await lockRules(scope);
  const isLogged = (await readLoggedRules(scope)).holds.has(id);
  const { count } = await scope.db.legalHold.updateMany({
    where: { id, releasedAt: null },
    data: { releasedAt: new Date(), releasedBy: actor.userName ?? "system" },
  });
  const row = await scope.db.legalHold.findFirst({ where: { id } });
  if (!row && !isLogged) throw notFound("Legal hold");
  if (count > 0 || isLogged) {
    const change = { before: { status: "active" }, after: { status: "released" } };
    await recordAction(scope, actor, {
      action: RULE_ACTIONS.releaseHold,
      entityType: "legal_hold",
      entityId: id,
      ...change,
    });
  }
  return row ? describe(tenant, row) : { id, status: "released" };
}
