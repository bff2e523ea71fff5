import { unescape as unescapeForm } from "node:querystring";
import { z } from "zod";
import { type ClientCredentials, invalidClient } from "@/lib/identity/tokens/access-tokens";
import { storableText } from "@/lib/ledger/json";
import { Problem } from "@/lib/platform/problem";
import type { Dialect } from "./dialect";
import { readBody } from "./read-input";

const FORM = "application/x-www-form-urlencoded";
const ERRORS = ["invalid_client", "invalid_scope", "unsupported_grant_type"];

const malformed = (detail: string): Problem => new Problem(400, "invalid_request", detail);

function errorOf({ status, code }: Problem): string {
  if (ERRORS.includes(code)) return code;
  if (status === 429 || status === 503) return "temporarily_unavailable";
  return status >= 500 ? "server_error" : "invalid_request";
}

/** RFC 6749 §3.2 and §5.2. */
export const OAUTH: Dialect = {
  name: "oauth",
  accepts: FORM,
  answers: "application/json",
  async read(request, { maxBytes }) {
    if (!request.headers.get("content-type")?.toLowerCase().startsWith(FORM)) {
      throw malformed(`The body must be a form, sent as ${FORM}.`);
    }
    const form = new URLSearchParams((await readBody(request, maxBytes)).toString());
    if (new Set(form.keys()).size < form.size) throw malformed("A parameter is sent twice.");
    // RFC 6749 §3.2: a parameter with no value counts as left out.
    const given = [...form].filter(([, value]) => value !== "");
    return Object.fromEntries(given.map(([name, value]) => [name, storableText(value)]));
  },
  errorBody: z.object({ error: z.string(), error_description: z.string() }),
  refuse: (problem) => ({
    status: problem.status,
    body: {
      error: errorOf(problem),
      error_description: problem.message.replace(/[^ !#-[\]-~]/g, "'"),
    },
    challenge: 'Basic realm="Kairn"',
  }),
};

/** RFC 6749 §2.3.1: in the header, where both parts are form-encoded, or in the body. Never both. */
export function clientCredentials(
  headers: Headers,
  body: { client_id?: string; client_secret?: string },
): ClientCredentials {
  const { client_id: clientId, client_secret: clientSecret } = body;
  const authorization = headers.get("authorization");
  if (!authorization) {
    if (clientId && clientSecret) return { clientId, clientSecret };
    throw invalidClient();
  }
  if (clientSecret) throw malformed("Send the secret in the header or in the body, not in both.");
  const pair = Buffer.from(/^Basic +(\S+)$/i.exec(authorization)?.[1] ?? "", "base64").toString();
  const [id, secret] = pair.split(":").map((part) => storableText(unescapeForm(part)));
  if (!id || !secret || (clientId && clientId !== id)) throw invalidClient();
  return { clientId: id, clientSecret: secret };
}
