import type { UnparsedLog } from "@/lib/audit/audit-log";
import type { WebhookDelivery, WebhookEvent } from "@/lib/client/webhook-events";
import { JsonText, objectJson } from "@/lib/ledger/json-text";
import { config } from "@/lib/platform/config";
import { ENTRIES, type Format } from "../terms";

/** A `WebhookEvent` whose entries have their JSON as it is stored. */
export type OutgoingEvent =
  | Exclude<WebhookEvent, { type: typeof ENTRIES }>
  | { type: typeof ENTRIES; data: { entries: UnparsedLog[] } };
type Outgoing = Omit<WebhookDelivery, "type" | "data"> & OutgoingEvent;

type Shaper = {
  body(delivery: Outgoing): string;
  credential(token: string): Record<string, string>;
};

/** One event of a log service: an audit entry, or else the whole delivery. */
type Line = { type: string; time: string; entry?: UnparsedLog; fields: JsonText };

const written = (object: object): JsonText => new JsonText(objectJson(object));

function linesOf({ id, sentAt, createdAt, ...event }: Outgoing): Line[] {
  const delivery = { id, createdAt, sentAt };
  if (event.type !== ENTRIES) {
    return [{ type: event.type, time: createdAt, fields: written({ ...event, delivery }) }];
  }
  return event.data.entries.map((entry) => ({
    type: "audit.entry",
    time: entry.occurredAt,
    entry,
    fields: written({ ...entry, delivery }),
  }));
}

const hostname = (): string => new URL(config().url).hostname;

/** "Format events for HTTP Event Collector": objects one after another, `time` in seconds. */
const splunk: Shaper = {
  credential: (token) => ({ authorization: `Splunk ${token}` }),
  body: (delivery) =>
    linesOf(delivery)
      .map(({ type, time, fields }) =>
        objectJson({
          // It counts from 1970, so an earlier time is left to the event itself.
          time: Date.parse(time) >= 0 ? Date.parse(time) / 1000 : undefined,
          host: hostname(),
          source: "kairn",
          sourcetype: `kairn:${type}`,
          event: fields,
        }),
      )
      .join("\n"),
};

function datadogStatus({ type, entry }: Line): string {
  if (type === "log.broken" || type === "dsar.failed" || entry?.outcome === "failure")
    return "error";
  return type === "dsar.due_soon" || entry?.outcome === "denied" ? "warning" : "info";
}

/**
 * "Send logs", API v2: an array of at most 1,000. Datadog takes no log whose `timestamp` is over 18
 * hours old, so none is given, and the fields lie under `kairn`, where no name is reserved.
 */
const datadog: Shaper = {
  credential: (token) => ({ "dd-api-key": token }),
  body(delivery) {
    const logs = linesOf(delivery).map((line) =>
      objectJson({
        ddsource: "kairn",
        ddtags: `tenant:${delivery.tenantId},type:${line.type}`,
        hostname: hostname(),
        service: "kairn",
        status: datadogStatus(line),
        message: line.entry ? `${line.entry.action} ${line.entry.entityType}` : line.type,
        kairn: line.fields,
      }),
    );
    return `[${logs.join(",")}]`;
  },
};

const json: Shaper = {
  credential: (token) => ({ authorization: `Bearer ${token}` }),
  body(delivery) {
    if (delivery.type !== ENTRIES) return JSON.stringify(delivery);
    const entries = delivery.data.entries.map(objectJson).join(",");
    return objectJson({ ...delivery, data: new JsonText(`{"entries":[${entries}]}`) });
  },
};

export const SHAPERS: Record<Format, Shaper> = { json, splunk, datadog };
