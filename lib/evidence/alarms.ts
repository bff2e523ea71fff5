import { z } from "zod";
import { readHead } from "@/lib/audit/head";
import { parseCheckpoint } from "@/lib/ledger/checkpoint";
import { lockForTenant, type SqlScope } from "@/lib/platform/database/sql-scope";
import { log } from "@/lib/platform/log";
import { announce, wakeWebhooks } from "@/lib/webhooks/announce";
import { readStoredNote } from "./checkpoints";
import { checkForStall } from "./stalled-sealer";
import { DamageFinding } from "./verdict";

const CHECKERS = ["verification", "sealer", "retention"] as const;
export type Checker = (typeof CHECKERS)[number];

const Finding = z.object({
  detail: z.string(),
  brokenReason: z.string().optional(),
  brokenAtSeq: z.number().nullish(),
  brokenAtId: z.string().nullish(),
  brokenPart: z.string().optional(),
  resumedSince: z
    .boolean()
    .optional()
    .describe("The log was resumed after this break, and has no other"),
  resumption: DamageFinding.optional(),
});
export type Finding = z.infer<typeof Finding>;

export const LogStatus = z.object({
  entries: z.int(),
  unsealed: z.int(),
  sealedAt: z.string().nullable(),
  verifiedAt: z
    .string()
    .nullable()
    .describe("The last verification of the whole log, or the last check that found a break"),
  resumedAt: z.array(z.int()),
  alarms: z.array(Finding.extend({ checker: z.enum(CHECKERS), checkedAt: z.string() })),
});
export type LogStatus = z.infer<typeof LogStatus>;

const HEADLINES: Record<Checker, string> = {
  verification: "ALARM: the audit log fails verification",
  sealer: "ALARM: the audit log can't be sealed",
  retention: "ALARM: a removal was refused because the database disagrees with the audit log",
};

/** What is damaged. A forged head or a rollback stays one fault, though each append moves its `seq`. */
function subjectOf({ brokenReason, brokenPart, brokenAtSeq, detail }: Finding): string {
  if (brokenPart && brokenPart !== "entry") return brokenPart;
  return brokenAtSeq == null ? detail : `${brokenReason} at ${brokenAtSeq}`;
}

/** A fault is found again at every check, and announced only when it is another than before. */
async function announceIfNew(scope: SqlScope, checker: Checker, fault: Finding): Promise<void> {
  const known = (await readCheck(scope, checker))?.fault;
  const isKnown = known && !known.resumedSince && subjectOf(known) === subjectOf(fault);
  if (isKnown || fault.resumedSince) return;
  const { detail, brokenReason = null, brokenAtSeq = null, brokenAtId = null } = fault;
  await announce(scope, "log.broken", { checker, detail, brokenReason, brokenAtSeq, brokenAtId });
}

export function lockAlarm(scope: SqlScope, checker: Checker): Promise<void> {
  return lockForTenant(scope, `alarm/${checker}`);
}

/**
 * Records what a checker found: a fault, or that all is well. A fault also goes to the log output
 * and to webhooks.
 */
export async function reportCheck(
  scope: SqlScope,
  checker: Checker,
  fault?: Finding,
): Promise<void> {
  await lockAlarm(scope, checker);
  if (fault) {
    log.error(HEADLINES[checker], { tenantId: scope.tenantId, ...fault });
    await announceIfNew(scope, checker, fault);
  }
  await store(scope, checker, fault);
  // The sealer reports on every log that has grown, sound or not. So ingest need wake nobody.
  if (checker === "sealer") await wakeWebhooks(scope);
}

async function store(scope: SqlScope, checker: string, fault?: Finding | null): Promise<void> {
  await scope.sql(
    `INSERT INTO audit_alarms (tenant_id, checker, checked_at, fault)
     SELECT tenant_id, $2, $3, $4 FROM tenants WHERE tenant_id = $1
     ON CONFLICT (tenant_id, checker) DO UPDATE SET checked_at = $3, fault = $4`,
    [scope.tenantId, checker, new Date(), fault ? JSON.stringify(fault) : null],
  );
}

type Check = { checker: Checker; at: Date; fault: Finding | null };

function readChecks(scope: SqlScope, checkers: readonly Checker[]): Promise<Check[]> {
  return scope.sql<Check>(
    "SELECT checker, checked_at AS at, fault FROM audit_alarms WHERE tenant_id = $1 AND checker = ANY($2) ORDER BY checker DESC",
    [scope.tenantId, checkers],
  );
}

export async function readCheck(scope: SqlScope, checker: Checker): Promise<Check | undefined> {
  return (await readChecks(scope, [checker]))[0];
}

/** The state as last seen. Only a verification proves anything. */
export async function readLogStatus(scope: SqlScope): Promise<LogStatus> {
  const stored = await readStoredNote(scope);
  const checkpoint = stored && parseCheckpoint(stored.note);
  const head = await readHead(scope);
  const checks = await readChecks(scope, CHECKERS);
  const alarms: LogStatus["alarms"] = checks.flatMap(({ checker, at, fault }) =>
    fault ? { ...fault, checker, checkedAt: at.toISOString() } : [],
  );
  // A log that is broken explains its own stall. An old break or a refused purge doesn't.
  const isExplained = alarms.some(
    ({ checker, resumedSince }) => checker !== "retention" && !resumedSince,
  );
  const stall = !isExplained && (await checkForStall(scope, checkpoint?.size ?? 0));
  if (stall) alarms.push({ checker: "sealer", detail: stall, checkedAt: new Date().toISOString() });
  return {
    entries: head.seq - head.purged,
    unsealed: Math.max(0, head.seq - (checkpoint?.size ?? 0)),
    sealedAt: stored?.signedAt.toISOString() ?? null,
    verifiedAt: checks.find(({ checker }) => checker === "verification")?.at.toISOString() ?? null,
    resumedAt: checkpoint?.resumedAt ?? [],
    alarms,
  };
}
