import { OPERATOR } from "@/lib/audit/actor";
import { type Resumption, resumeLog } from "@/lib/evidence/resume-log";
import type { SeqRange } from "@/lib/ledger/entry";
import { config, SINGLE_TENANT_ID } from "@/lib/platform/config";
import { listTenantDeletions, listTenants } from "@/lib/platform/database/lookups";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { OperatorError } from "@/lib/platform/operator-error";
import { readSettings } from "@/lib/platform/settings";
import { withFreshNames } from "@/lib/retention/names/refresh-names";
import { setTier } from "@/lib/retention/policies";
import { reportRetention } from "@/lib/retention/report";
import type { Tier } from "@/lib/retention/terms";
import { provisionTenant, TenantName } from "@/lib/tenants/create-tenant";
import { exitOnSignals } from "./lifetime";
import { joinDatabase } from "./open-database";
import { counted, type Reporting, report } from "./output";

// The operator's commands. They work on the database, so they need its secrets and no API key.

export async function connect(): Promise<void> {
  exitOnSignals(130);
  await joinDatabase(readSettings());
}

/** The tenant with this id, or the only one. */
export async function chooseTenant(id: string | undefined): Promise<string> {
  const tenants = await listTenants();
  const [only, another] = tenants.filter((tenant) => id === undefined || tenant.id === id);
  if (only && !another) return only.id;
  const problem =
    id === undefined
      ? `There are ${tenants.length} tenants. Name one with --tenant.`
      : `There is no tenant ${id}.`;
  throw new OperatorError(`${problem} \`kairn tenant list\` shows them.`);
}

export async function createTenant(given: string, options: Reporting): Promise<void> {
  const name = TenantName.safeParse(given);
  if (!name.success) throw new OperatorError(`The name ${name.error.issues[0]?.message}.`, 2);
  await connect();
  const tenant = await provisionTenant(
    OPERATOR,
    name.data,
    config().SINGLE_TENANT_MODE ? SINGLE_TENANT_ID : undefined,
  );
  report(options, tenant, [
    `Tenant       ${tenant.tenantId}`,
    `Admin key    ${tenant.apiKey}  (shown this once)`,
    `First admin  ${tenant.setupUrl}`,
  ]);
}

export async function showTenants(options: Reporting): Promise<void> {
  await connect();
  const tenants = await listTenants();
  const lines = tenants.map(({ id, name, tier }) => `${id}  ${tier.padEnd(10)}  ${name}`);
  report(options, { tenants }, lines.length > 0 ? lines : ["There are no tenants yet."]);
}

export async function changeTier(id: string, tier: Tier, options: Reporting): Promise<void> {
  await connect();
  const tenantId = await chooseTenant(id);
  await withTenantScope(tenantId, (scope) => setTier(scope, OPERATOR, tier));
  const { classes } = await withFreshNames(tenantId, reportRetention);
  const audit = classes.find((one) => one.data_class === "audit");
  const { retention_days: days, is_default: isDefault } = audit?.policy ?? {};
  const kept = `${days ? counted(days, "day") : "for ever"}${isDefault ? "" : ", by its own policy"}`;
  report(options, { tenantId, tier, retentionDays: days, due: audit?.due }, [
    `The tier is now ${tier}. Its audit log is kept ${kept}; ${counted(audit?.due ?? 0, "entry is", "entries are")} due.`,
  ]);
}

export async function showDeletions(options: Reporting): Promise<void> {
  await connect();
  const deletions = await listTenantDeletions();
  const lines = deletions.flatMap(({ note, verifierKey }) => [
    note,
    `Verifier key: ${verifierKey}`,
    "",
  ]);
  report(options, { deletions }, lines.length > 0 ? lines : ["No tenant has been deleted."]);
}

const MAX_RANGES_SHOWN = 20;

function listRanges(ranges: SeqRange[]): string {
  const shown = ranges
    .slice(0, MAX_RANGES_SHOWN)
    .map(([first, last]) => (first === last ? `${first}` : `${first} to ${last}`));
  return shown.join(", ") + (ranges.length > shown.length ? ", and more that --json lists" : "");
}

function describeAccepted({ acceptedDamage: damage, verdict }: Resumption): string[] {
  if (!damage)
    return ["The damage couldn't be listed, so none was accepted and the alarm stays up."];
  const other = verdict.sinceResumption?.otherDamage;
  return [
    damage.changed.length > 0 && `Accepted as changed: ${listRanges(damage.changed)}.`,
    damage.missing.length > 0 && `Accepted as missing: ${listRanges(damage.missing)}.`,
    damage.strays.length > 0 &&
      `Accepted: ${counted(damage.strays.length, "row")} outside the log.`,
    other ? `Not accepted: ${other.detail}` : "Any other damage will raise a new alarm.",
  ].filter((line) => line !== false);
}

export async function resume(
  options: Reporting & { tenant?: string; reason: string },
): Promise<void> {
  if (!options.reason.trim()) throw new OperatorError("Give a reason. Auditors will read it.", 2);
  await connect();
  const result = await resumeLog(await chooseTenant(options.tenant), OPERATOR, options.reason);
  const { intact, detail } = result.verdict;
  report(options, result, [
    `The log was resumed at entry ${result.seq}, and sealing goes on. Every later verdict will say so.`,
    intact
      ? "It verifies now."
      : `Resuming repairs nothing, and the whole log still fails: ${detail}`,
    ...(intact ? [] : describeAccepted(result)),
  ]);
}
