import { inTurn } from "@/lib/platform/in-turn";
import type { Tenant } from "@/lib/platform/tenant";

/** More than one, so that a slow connector doesn't hold up the editor. */
const AT_ONCE = 2;

/** A tenant's previews take turns, since one row can take tens of megabytes once it is parsed. */
export function inPreviewTurn<T>(tenant: Tenant, preview: () => Promise<T>): Promise<T> {
  return inTurn(`pipeline-previews/${tenant.id}`, preview, AT_ONCE);
}
