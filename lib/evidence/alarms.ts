import { z } from "zod";
import { readHead } from "@/lib/audit/head";
import { parseCheckpoint } from "@/lib/ledger/checkpoint";
import { readSealWait } from "@/lib/platform/clock/seal-wait";
import { lockForTenant, type SqlScope } from "@/lib/platform/database/sql-scope";
import { log } from "@/lib/platform/log";
import { announce, wakeWebhooks } from "@/lib/webhooks/announce";
import { readStoredNote } from "./checkpoints";

const CHECKERS = ["verification", "sealer", "retention"] as const;
export type Checker = (typeof CHECKERS)[number];

const Finding = z.object({
  detail: z.string(),
  brokenReason: z.string().optional(),
  brokenAtSeq: z.number().nullish(),
  brokenAtId: z.string().nullish(),
  resumedSince: z
    .boolean()
    .optional()
    .describe("The break is an old one, and the log is intact since it was resumed"),
});
type Finding = z.infer<typeof Finding>;

export const LogStatus = z.object({
  entries: z.int(),
  unsealed: z.int(),
  sealedAt: z.string().nullable(),
  verifiedAt: z.string().nullable().describe("The last verification of the whole log"),
  resumedAt: z.array(z.int()),
  alarms: z.array(Finding.extend({ checker: z.enum(CHECKERS), checkedAt: z.string() })),
});
export type LogStatus = z.infer<typeof LogStatus>;

const HEADLINES: Record<Checker, string> = {
  verification: "ALARM: the audit log fails verification",
  sealer: "ALARM: the audit log can't be sealed",
  retention: "ALARM: a removal was refused because the database disagrees with the audit log",
};

/** A fault is found again at every check, and announced only when it is another than before. */
async function announceIfNew(scope: SqlScope, checker: Checker, fault: Finding): Promise<void> {
  const known = await readFault(scope, checker);
  const { detail, brokenReason = null, brokenAtSeq = null, brokenAtId = null } = fault;
  // A forged head is reported at the last entry, which moves with every append. Its detail doesn't.
  const isKnown =
    known &&
    (known.brokenReason ?? null) === brokenReason &&
    ((known.brokenAtSeq ?? null) === brokenAtSeq || known.detail === detail);
  if (isKnown || fault.resumedSince) return;
  await announce(scope, "log.broken", { checker, detail, brokenReason, brokenAtSeq, brokenAtId });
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
  await lockForTenant(scope, `alarm/${checker}`);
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

/** Remembers the break that the operator resumed after, to tell it from later ones. */
export function storeAcceptedBreak(scope: SqlScope, fault: Finding | undefined): Promise<void> {
  return store(scope, "resumption", fault);
}

export function readAcceptedBreak(scope: SqlScope): Promise<Finding | null> {
  return readFault(scope, "resumption");
}

async function readFault(scope: SqlScope, checker: string): Promise<Finding | null> {
  const [row] = await scope.sql<{ fault: Finding | null }>(
    "SELECT fault FROM audit_alarms WHERE tenant_id = $1 AND checker = $2",
    [scope.tenantId, checker],
  );
  return row?.fault ?? null;
}

const SEAL_PATIENCE_MS = 60_000;

/** Unsealed entries are the ones that could be cut off unnoticed, so a stalled sealer is an alarm. */
async function stalledSealer(scope: SqlScope, sealed: number): Promise<LogStatus["alarms"]> {
  const waitedMs = (await readSealWait(scope, sealed)) ?? 0;
  if (waitedMs < SEAL_PATIENCE_MS) return [];
  const since = new Date(Date.now() - waitedMs).toISOString();
  const detail = `Entry ${sealed + 1} has waited for a checkpoint since ${since}. Check that a worker is running.`;
  return [{ checker: "sealer", detail, checkedAt: new Date().toISOString() }];
}

/** The state as last seen. Only a verification proves anything. */
export async function readLogStatus(scope: SqlScope): Promise<LogStatus> {
  const stored = await readStoredNote(scope);
  const checkpoint = stored && parseCheckpoint(stored.note);
  const head = await readHead(scope);
  const checks = await scope.sql<{ checker: Checker; at: Date; fault: Finding | null }>(
    "SELECT checker, checked_at AS at, fault FROM audit_alarms WHERE tenant_id = $1 AND checker = ANY($2) ORDER BY checker DESC",
    [scope.tenantId, CHECKERS],
  );
  const alarms = checks.flatMap(({ checker, at, fault }) =>
    fault ? { ...fault, checker, checkedAt: at.toISOString() } : [],
  );
  return {
    entries: head.seq - head.purged,
    unsealed: Math.max(0, head.seq - (checkpoint?.size ?? 0)),
    sealedAt: stored?.signedAt.toISOString() ?? null,
    verifiedAt: checks.find(({ checker }) => checker === "verification")?.at.toISOString() ?? null,
    resumedAt: checkpoint?.resumedAt ?? [],
    alarms: alarms.length > 0 ? alarms : await stalledSealer(scope, checkpoint?.size ?? 0),
  };
}
