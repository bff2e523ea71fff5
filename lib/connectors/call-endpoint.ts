import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { z } from "zod";
import type { JsonObject } from "@/lib/ledger/json";
import { JsonParser, parseJson } from "@/lib/ledger/parse-json";
import { hmacHex } from "@/lib/platform/encryption";
import { safeParseBriefly } from "@/lib/platform/fields";
import { LongWork } from "@/lib/platform/give-way";
import { Guard, isOutboundFailure } from "@/lib/platform/outbound/guard";
import { callHttp } from "@/lib/platform/outbound/http";
import { Problem } from "@/lib/platform/problem";
import { fitsHeap } from "@/lib/platform/reservation";
import type { OpenConnector } from "./connector";

const PAUSES_MS = [500, 1000, 2000];
const MAX_PAUSE_MS = 30_000;

function badAnswer(detail: string): Problem {
  return new Problem(502, "connector_error", `The endpoint ${detail}.`);
}

/** A pipeline holds an object as a `Map`, which takes this much even when it is empty. */
const VALUE_BYTES = 200;
const STEP_CHARACTERS = 32 << 10;

/** Throws unless the text is JSON that the heap can hold once it is parsed. */
async function checkAnswer(text: string): Promise<void> {
  const parser = new JsonParser(text, { checkOnly: true });
  const work = LongWork.inRequest();
  try {
    while (!parser.advance(STEP_CHARACTERS)) await work.giveWay();
  } catch {
    throw badAnswer("didn't answer with JSON");
  }
  if (fitsHeap(4 * text.length + parser.values * VALUE_BYTES)) return;
  const values = parser.values.toLocaleString("en");
  throw badAnswer(
    `answered with ${values} JSON values, which Kairn's heap can't hold. Send less at a time, or give Kairn a larger heap`,
  );
}

/** One signed call to a REST connector. Its answer's text goes into no error, since it may be personal. */
export async function callEndpoint<T>(
  { tenantId, authConfig }: OpenConnector,
  message: JsonObject & { type: string },
  answer: z.ZodType<T>,
  parse: (text: string) => unknown = parseJson,
): Promise<T> {
  const { url, secret = "", token } = authConfig;
  const body = JSON.stringify({
    id: randomUUID(),
    timestamp: new Date().toISOString(),
    ...message,
  });
  const headers = {
    "Content-Type": "application/json",
    "X-Kaireon-Signature": `sha256=${hmacHex(Buffer.from(secret), body)}`,
    ...(token && { Authorization: `Bearer ${token}` }),
  };
  const call = { method: "POST", headers, body, timeoutMs: 30_000, maxBytes: 64 << 20 };
  const response = await callHttp(new Guard(tenantId), url, call);
  const { status } = response;
  if (status >= 500 || status === 429 || status === 408) {
    const retryAfter = Number(response.headers["retry-after"]) || undefined;
    throw new Problem(502, "outbound_failed", `The endpoint answered ${status}.`, { retryAfter });
  }
  if (status === 202)
    throw badAnswer("answered 202, but it must finish the work before it answers");
  if (status < 200 || status > 299) throw badAnswer(`answered ${status}`);
  const text = response.body.toString().trim() || "{}";
  await checkAnswer(text);
  const { data, error } = safeParseBriefly(answer, parse(text));
  if (!error) return data;
  const [issue] = error.issues;
  throw badAnswer(
    `answered a call of type ${message.type} wrongly: ${issue?.path.join(".")}: ${issue?.message}`,
  );
}

/** Tries again, after a pause, where the other side was away or busy. */
export async function withRetries<T>(work: () => Promise<T>): Promise<T> {
  for (const pause of PAUSES_MS) {
    try {
      return await work();
    } catch (error) {
      if (!isOutboundFailure(error)) throw error;
      await sleep(Math.min(MAX_PAUSE_MS, Math.max(pause, (error.details.retryAfter ?? 0) * 1000)));
    }
  }
  return work();
}
