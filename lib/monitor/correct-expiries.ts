import { NARRATIVE_LIFETIME_MS } from "@/lib/ai/narratives/narrative-cache";
import { openExpiries, PURPOSES } from "@/lib/identity/accounts/links";
import { liveBounds } from "@/lib/identity/sessions";
import { TOKEN_SECONDS } from "@/lib/identity/tokens/access-tokens";
import { expiryFromNow } from "@/lib/pipelines/uploads";
import { standingSkew } from "@/lib/platform/clock/alarms";
import { liveExpiries } from "@/lib/platform/clock/lifetime";
import { readClocks } from "@/lib/platform/clock/reading";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";

/** They are refused already, but would work again when their date comes. */
async function deleteFutureCredentials({ db }: TenantScope): Promise<void> {
  const beyond = ({ lte }: { lte: Date }): { expiresAt: { gt: Date } } => ({
    expiresAt: { gt: lte },
  });
  await db.session.deleteMany({ where: beyond(liveBounds().expiresAt) });
  await db.oauthToken.deleteMany({ where: beyond(liveExpiries(TOKEN_SECONDS * 1000)) });
  for (const purpose of PURPOSES) {
    await db.accountLink.deleteMany({ where: { purpose, ...beyond(openExpiries(purpose)) } });
  }
}

/** Each gets its whole lifetime from now, so that it goes neither early nor a year late. */
async function restartLifetimes({ db }: TenantScope): Promise<void> {
  const future = { gt: new Date() };
  const expiresAt = expiryFromNow();
  const tooLate = { expiresAt: { gt: expiresAt } };
  const data = { expiresAt };
  await db.complianceExport.updateMany({ where: { completedAt: future, ...tooLate }, data });
  await db.pipelineRun.updateMany({ where: { completedAt: future, ...tooLate }, data });
  await db.pipelineUpload.updateMany({ where: { createdAt: future, ...tooLate }, data });
  const latest = new Date(Date.now() + NARRATIVE_LIFETIME_MS);
  await db.narrative.updateMany({
    where: { expiresAt: { gt: latest } },
    data: { expiresAt: latest },
  });
}

/** For what was made while the clock was ahead. False, with nothing done, if it is still in doubt. */
export async function correctExpiries(scope: TenantScope): Promise<boolean> {
  const clocks = await readClocks(scope);
  if (standingSkew(clocks) || clocks.memory.leapMs) return false;
  await deleteFutureCredentials(scope);
  await restartLifetimes(scope);
  return true;
}
