import { isLive, liveExpiries } from "@/lib/platform/clock/lifetime";
import { readExpiryTime } from "@/lib/platform/clock/reading";
import { config } from "@/lib/platform/config";
import type { AccountLink } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { DAY_MS } from "@/lib/platform/dates";
import { Problem } from "@/lib/platform/problem";
import { hashApiKey } from "../api-keys";
import { isServed } from "../gate";
import { randomSecret } from "../random-secret";

export type { AccountLink };

export const PURPOSES = ["invitation", "reset", "verify", "connect"] as const;
export type Purpose = (typeof PURPOSES)[number];

const HOUR_MS = 3_600_000;
const LIFETIMES: Record<Purpose, number> = {
  invitation: 7 * DAY_MS,
  reset: HOUR_MS,
  verify: DAY_MS,
  connect: HOUR_MS,
};

type NewLink = { purpose: Purpose; email: string } & Partial<
  Pick<AccountLink, "userId" | "role" | "invitedBy" | "issuer" | "subject" | "provesEmail">
>;

/** Replaces any link to this address for this purpose. Only a keyed hash of its token is kept. */
export async function issueLink(
  scope: TenantScope,
  link: NewLink,
): Promise<{ link: AccountLink; url: string }> {
  const { tenantId } = scope;
  const { email, purpose } = link;
  const token = `${tenantId}.${randomSecret()}`;
  const longAgo = new Date(Number(await readExpiryTime(scope)) - 30 * DAY_MS);
  await scope.db.accountLink.deleteMany({
    where: { OR: [{ email, purpose }, { expiresAt: { lt: longAgo } }] },
  });
  const expiresAt = new Date(Date.now() + LIFETIMES[purpose]);
  const row = await scope.db.accountLink.create({
    data: { tenantId, provesEmail: true, ...link, tokenHash: hashApiKey(token), expiresAt },
  });
  return { link: row, url: `${config().url}/confirm?${new URLSearchParams({ token })}` };
}

export function isOpen({ purpose, expiresAt }: AccountLink): boolean {
  return isLive(expiresAt, LIFETIMES[purpose as Purpose]);
}

/** The expiry times of the open links that have this purpose. */
export function openExpiries(purpose: Purpose): { gt: Date; lte: Date } {
  return liveExpiries(LIFETIMES[purpose]);
}

export function spentLink(): Problem {
  return new Problem(403, "invalid_link", "This link is not valid, has expired or has been used.");
}

export function tenantOfLink(token: string): string {
  const tenantId = token.slice(0, Math.max(token.lastIndexOf("."), 0));
  if (!tenantId || !isServed(tenantId)) throw spentLink();
  return tenantId;
}

export async function readLink(scope: TenantScope, token: string): Promise<AccountLink> {
  const link = await scope.db.accountLink.findFirst({ where: { tokenHash: hashApiKey(token) } });
  if (!link || !isOpen(link)) throw spentLink();
  return link;
}

export function workspaceAddress(tenantId: string): string {
  return `${config().url}/sign-in?${new URLSearchParams({ workspace: tenantId })}`;
}
