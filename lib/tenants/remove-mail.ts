import { removeFromOutbox } from "@/lib/platform/outbox";

/** The tenant that a mailed link leads to: an account link, a sign-in page or a sign-up link. */
function tenantOf(link: URL): string | null {
  const token = link.searchParams.get("token") ?? "";
  const payload = token.slice(0, Math.max(token.lastIndexOf("."), 0));
  if (!link.pathname.endsWith("/setup")) return payload || link.searchParams.get("workspace");
  return /"tenantId":"([^"]+)"/.exec(Buffer.from(payload, "base64url").toString())?.[1] ?? null;
}

/** Every mail has a link, and the link says whose it is. One that is about several tenants goes too. */
export function removeTenantMail(tenantId: string): Promise<void> {
  return removeFromOutbox((text) =>
    text.split("\n").some((line) => URL.canParse(line) && tenantOf(new URL(line)) === tenantId),
  );
}
