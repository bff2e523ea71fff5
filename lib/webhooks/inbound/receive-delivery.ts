import { createHash, createHmac } from "node:crypto";
import { SYSTEM } from "@/lib/audit/actor";
import { MAX_EVENT_BYTES, oversize, type Receipt, type SentEvent } from "@/lib/audit/event";
import { ingestEvents } from "@/lib/audit/ingest-events";
import { JsonText, objectJson } from "@/lib/ledger/json-text";
import { isRecent } from "@/lib/platform/clock/lifetime";
import { config, SINGLE_TENANT_ID } from "@/lib/platform/config";
import type { InboundWebhook as Row } from "@/lib/platform/database/generated/client";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { constantTimeEqual, hmacHex } from "@/lib/platform/encryption";
import { inBlocks } from "@/lib/platform/in-blocks";
import { inTenantShare } from "@/lib/platform/in-turn";
import { notFound, Problem } from "@/lib/platform/problem";
import type { Reservation } from "@/lib/platform/reservation";
import { decryptCell, readTenant, type Tenant, tenantKey } from "@/lib/platform/tenant";
import { inThread } from "@/lib/platform/threads";
import { READ_DELIVERY } from "./delivery-task";
import { tenantOfInboundId } from "./inbound-id";
import { secretCell } from "./integrations";
import { cleanId } from "./read-delivery";

const MAX_BYTES = 10 << 20;
/** A larger delivery is parsed in a thread. */
const SMALL_BYTES = 64 << 10;
const NOTE_STEP_MS = 60_000;

async function findIntegration(id: string): Promise<[Tenant, Row]> {
  const tenantId = tenantOfInboundId(id);
  if (!tenantId || (config().SINGLE_TENANT_MODE && tenantId !== SINGLE_TENANT_ID)) {
    throw notFound("Inbound webhook");
  }
  return inTenantShare(tenantId, () =>
    withTenantScope(tenantId, async (scope) => {
      const row = await scope.db.inboundWebhook.findFirst({ where: { id } });
      if (!row) throw notFound("Inbound webhook");
      return [await readTenant(scope), row];
    }),
  );
}

async function readBytes(bytes: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const tooLarge = (): Problem =>
    new Problem(413, "body_too_large", "The delivery is larger than the limit of 10 MiB.");
  const pieces: Uint8Array[] = [];
  for await (const piece of inBlocks(bytes, { maxBytes: MAX_BYTES, tooLarge })) pieces.push(piece);
  return Buffer.concat(pieces);
}

/** Senders spell the same HMAC in hex or in base64, with `sha256=` before it or not. */
function signatureFits(secret: string, body: Buffer, header: string): boolean {
  const given = header.replace(/^sha256=/i, "");
  const mac = createHmac("sha256", secret).update(body).digest();
  return given.length === 64
    ? constantTimeEqual(given.toLowerCase(), mac.toString("hex"))
    : constantTimeEqual(given, mac.toString("base64"));
}

/** At most once a minute, so that neither a busy sender nor a stranger makes the row a hot spot. */
async function note(row: Row, column: "lastReceivedAt" | "lastRefusedAt"): Promise<void> {
  if (isRecent(row[column], NOTE_STEP_MS)) return;
  await withTenantScope(row.tenantId, (scope) =>
    scope.db.inboundWebhook.updateMany({ where: { id: row.id }, data: { [column]: new Date() } }),
  );
}

async function toEvent(
  tenant: Tenant,
  row: Row,
  headers: Headers,
  body: Buffer,
): Promise<SentEvent> {
  const sent = {
    body,
    contentType: headers.get("content-type"),
    githubEvent: headers.get("x-github-event") ?? (row.format === "github" ? "event" : undefined),
    idField: row.idField,
  };
  const { fields, idAtField, plainId, payloadJson } =
    body.length > SMALL_BYTES
      ? await inThread(tenant.id, READ_DELIVERY, sent)
      : READ_DELIVERY.run(sent);
  const inHeader = headers.get(row.idHeader) || headers.get("x-github-delivery");
  const externalId = row.idField ? idAtField : inHeader;
  const digest = createHash("sha256").update(body).digest("hex");
  // From the id as it was sent, since two ids may be cut down to one. An entry's id is never
  // erased, so it is a keyed hash, which gives nothing away.
  const identity = JSON.stringify([row.id, externalId ? { externalId } : { digest }]);
  const metadata = {
    integration: row.name,
    integrationId: row.id,
    externalId: cleanId(externalId ?? plainId) ?? null,
  };
  const event = {
    id: `inb_${hmacHex(tenantKey(tenant, "inbound-webhooks"), identity).slice(0, 32)}`,
    ...fields,
    requestId: metadata.externalId,
  };
  if (payloadJson !== undefined) {
    const withPayload = objectJson({ ...metadata, payload: new JsonText(payloadJson) });
    const whole = { ...event, metadata: new JsonText(withPayload) };
    if (!oversize(objectJson(whole))) return whole;
  }
  return { ...event, metadata: { ...metadata, payloadOmitted: { bytes: body.length, digest } } };
}

/** Records a signed delivery as a sender's event, so that it is redacted and can be erased. */
export async function receiveDelivery(
  id: string,
  headers: Headers,
  bytes: AsyncIterable<Uint8Array>,
  memory: Reservation,
): Promise<Receipt> {
  const [tenant, row] = await findIntegration(id);
  const signature = headers.get(row.signatureHeader);
  const body = signature ? await readBytes(bytes) : undefined;
  const secret = decryptCell<string>(tenant, secretCell(id), row.secret);
  if (!signature || !body || !signatureFits(secret, body, signature)) {
    await note(row, "lastRefusedAt");
    const fault = signature ? "doesn't hold the HMAC-SHA256 of this body" : "is missing";
    throw new Problem(403, "invalid_signature", `The header ${row.signatureHeader} ${fault}.`);
  }
  memory.caller = tenant.id;
  // No more is kept of a delivery than an event can hold, as text and as its draft.
  await memory.open("requests", 6 * Math.min(body.length, MAX_EVENT_BYTES));
  const event = await toEvent(tenant, row, headers, body);
  const [receipt] = await ingestEvents(tenant, SYSTEM, [event], undefined, memory);
  if (!receipt) throw new Error("The delivery was not recorded");
  await note(row, "lastReceivedAt");
  return receipt;
}
