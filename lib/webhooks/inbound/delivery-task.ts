import { oversize } from "@/lib/audit/event";
import type { Task } from "@/lib/platform/task";
import { type Fields, genericFields, githubFields, readPayload, textAt } from "./read-delivery";

type Sent = {
  body: Uint8Array;
  contentType: string | null;
  /** The name of the event, for a delivery from GitHub. */
  githubEvent: string | undefined;
  /** The dotted path of the sender's id, where that is in the payload. */
  idField: string | null;
};

type Reading = {
  fields: Fields;
  /** What is at `idField`, and at `id`. */
  idAtField: string | undefined;
  plainId: string | undefined;
  /** Left out where it alone is too large for an event. */
  payloadJson: string | undefined;
};

/** Parses a delivery, and keeps of it only what its event needs. */
export const READ_DELIVERY: Task<Sent, Reading> = {
  name: "read-delivery",
  run({ body, contentType, githubEvent, idField }) {
    const payload = readPayload(
      Buffer.from(body.buffer, body.byteOffset, body.length),
      contentType,
    );
    const json = JSON.stringify(payload);
    return {
      fields:
        githubEvent === undefined ? genericFields(payload) : githubFields(payload, githubEvent),
      idAtField: idField ? textAt(payload, idField) : undefined,
      plainId: textAt(payload, "id"),
      payloadJson: oversize(json) ? undefined : json,
    };
  },
};
