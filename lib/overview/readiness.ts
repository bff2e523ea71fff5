import { realpath } from "node:fs/promises";
import path from "node:path";
import { z } from "zod";
import { readLogStatus } from "@/lib/evidence/alarms";
import { checkpointRoot, readOutsideNote, readStoredNote } from "@/lib/evidence/checkpoints";
import { type AccessReview, readAccessReview } from "@/lib/evidence/exports/report-facts";
import { verifierKeys } from "@/lib/evidence/log-keys";
import { requiresMfa } from "@/lib/identity/gate";
import { openCheckpoint, parseCheckpoint } from "@/lib/ledger/checkpoint";
import { config } from "@/lib/platform/config";
import { readRowSecurity } from "@/lib/platform/database/row-security";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import type { Rules } from "@/lib/retention/rules";
import { DATA_CLASSES, effectiveDays } from "@/lib/retention/terms";

export const ReadinessCheck = z.object({
  id: z.enum(["mfa", "key_expiry", "retention", "row_security", "checkpoints"]),
  ok: z.boolean(),
  detail: z.string(),
});
export type ReadinessCheck = z.infer<typeof ReadinessCheck>;

type Finding = [ok: boolean, detail: string];

/** Links are followed, or a link into the data folder would pass for a place outside it. */
async function isInDataFolder(folder: string): Promise<boolean> {
  const real = (name: string): Promise<string> => realpath(name).catch(() => name);
  const way = path.relative(await real(config().KAIRN_DATA_DIR), await real(folder));
  return way.split(path.sep)[0] !== ".." && !path.isAbsolute(way);
}

async function checkpoints(scope: SqlScope): Promise<Finding> {
  if (await isInDataFolder(checkpointRoot())) {
    return [
      false,
      "Checkpoints are copied only into Kairn's own data folder. Keep one elsewhere, or have the operator set CHECKPOINT_DIR.",
    ];
  }
  // The outside copy is written first, so when it is read last it is never the older one.
  const stored = parseCheckpoint((await readStoredNote(scope))?.note ?? "");
  const note = await readOutsideNote(scope.tenantId).catch(() => "");
  if (note === undefined) return [false, "No checkpoint of this log is in CHECKPOINT_DIR."];
  const outside = openCheckpoint(note, await verifierKeys(scope.tenantId));
  if (!outside) return [false, "The copy in CHECKPOINT_DIR can't be read, or isn't this log's."];
  if (outside.size < (stored?.size ?? 0))
    return [false, `The copy in CHECKPOINT_DIR is out of date: it ends at entry ${outside.size}.`];
  if ((await readLogStatus(scope)).alarms.some(({ checker }) => checker === "sealer"))
    return [false, "No new checkpoint is being signed. The alarm says why."];
  return [true, "The latest checkpoint is also kept outside the data folder."];
}

function keyExpiry(credentials: AccessReview["apiKeys"]): Finding {
  const active = credentials.filter(({ status }) => status === "active");
  const keys = active.filter(({ kind }) => kind === "api_key");
  const endless = keys.filter(({ expiresAt }) => !expiresAt).length;
  const clients = active.length > keys.length ? " OAuth clients' secrets don't expire." : "";
  return endless > 0
    ? [false, `${endless} of ${keys.length} active keys never expire.${clients}`]
    : [true, `No active API key is without an expiry.${clients}`];
}

function retention({ tier, policies }: Rules): Finding {
  const unlimited = DATA_CLASSES.filter(
    (dataClass) => effectiveDays(dataClass, policies[dataClass], tier) === null,
  );
  const manual = DATA_CLASSES.filter(
    (dataClass) => !unlimited.includes(dataClass) && !policies[dataClass].autoDelete,
  );
  const gaps = [
    unlimited.length > 0 && `Kept for ever: ${unlimited.join(", ")}.`,
    manual.length > 0 && `Not deleted when their period ends: ${manual.join(", ")}.`,
  ].filter(Boolean);
  return gaps.length > 0 ? [false, gaps.join(" ")] : [true, "Every class has a retention period."];
}

/** What an auditor would ask about first, each as it stands now. */
export async function checkReadiness(scope: SqlScope, rules: Rules): Promise<ReadinessCheck[]> {
  const { members, apiKeys } = await readAccessReview(scope);
  const withFactor = members.filter(({ mfa }) => mfa).length;
  const factors = `${withFactor} of ${members.length} members have a second factor`;
  const isProtected = (await readRowSecurity(scope)).protected;

  const findings: Record<ReadinessCheck["id"], Finding> = {
    mfa: requiresMfa(rules.tenant)
      ? [true, `It is required, and ${factors}.`]
      : [false, `It isn't required, and ${factors}.`],
    key_expiry: keyExpiry(apiKeys),
    retention: retention(rules),
    row_security: [
      isProtected,
      isProtected
        ? "It is on for every table."
        : "The database doesn't keep tenants apart on every table.",
    ],
    checkpoints: await checkpoints(scope),
  };
  return ReadinessCheck.shape.id.options.map((id) => ({
    id,
    ok: findings[id][0],
    detail: findings[id][1],
  }));
}
