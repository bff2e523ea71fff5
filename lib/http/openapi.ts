import { STATUS_CODES } from "node:http";
import { PERMISSIONS } from "@/lib/identity/permissions";
import { jsonSchema } from "@/lib/platform/fields";
import manifest from "@/package.json";
import type { Declaration, Route } from "./define-route";
import { ProblemBody } from "./problem-response";
import { isOptional } from "./read-input";

type Fields = Record<string, unknown>;
export type Operation = Declaration & { method: string; path: string };

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];

/** Takes route modules by their paths. An export that didn't come from `defineRoute` is an error. */
export function listOperations(modules: Record<string, unknown>): Operation[] {
  return Object.entries(modules).flatMap(([file, exported]) => {
    const path = file
      .replace(/^(.*\/api\/v1|\.+)/, "")
      .replace(/\/route\.ts$/, "")
      .replace(/\[(\w+)\]/g, "{$1}");
    return METHODS.flatMap((method) => {
      const route = (exported as Record<string, Partial<Route> | undefined>)[method];
      if (!route) return [];
      if (!route.declaration) throw new Error(`${method} ${path} doesn't use defineRoute`);
      return { ...route.declaration, method, path };
    });
  });
}

const IF_MATCH = {
  name: "If-Match",
  in: "header",
  required: false,
  schema: {
    type: "string",
    description: "A header: the `version` that was read. If that is out of date, the answer is 412",
  },
};

function parameters({ path, query, versioned }: Operation): Fields[] {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const { properties = {}, required = [] } = (query ? jsonSchema(query, "input") : {}) as {
    properties?: Fields;
    required?: string[];
  };
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: "query",
    required: required.includes(name),
    schema,
  }));
  return [...inPath, ...inQuery, ...(versioned ? [IF_MATCH] : [])];
}

function requestBody({ body, upload, dialect }: Operation): Fields | undefined {
  if (upload) return { required: true, content: { "application/octet-stream": {} } };
  return (
    body && {
      required: !isOptional(body),
      content: { [dialect?.accepts ?? "application/json"]: { schema: jsonSchema(body, "input") } },
    }
  );
}

function responses({ response, downloads = [], dialect }: Operation): Fields {
  const refusal = dialect
    ? {
        description: "A refusal or a failure",
        content: { [dialect.answers]: { schema: jsonSchema(dialect.errorBody, "output") } },
      }
    : { $ref: "#/components/responses/Problem" };
  const answers = Object.entries(response).map(([status, schema]) => {
    if (Number(status) >= 400) return [status, refusal];
    if (["204", "303"].includes(status)) return [status, { description: STATUS_CODES[status] }];
    const content = {
      ...Object.fromEntries(downloads.map((type) => [type, {}])),
      [dialect?.answers ?? "application/json"]: { schema: jsonSchema(schema, "output") },
    };
    return [status, { description: "Success", content }];
  });
  return { ...Object.fromEntries(answers), default: refusal };
}

function access({ permission, personal, dialect, rateLimit }: Operation): Fields {
  const limited = rateLimit ? ` At most ${rateLimit.limit} in ${rateLimit.seconds} seconds.` : "";
  if (dialect?.name === "oauth") {
    const description = "Needs an OAuth client's id and secret, in the header or in the form.";
    return { description, security: [{ client: [] }, {}] };
  }
  if (permission === "public") return { description: `Open to all.${limited}`, security: [] };
  if (permission === "cron") {
    return {
      description: "Needs the cron secret or the internal secret.",
      security: [{ bearer: [] }, { internal: [] }],
    };
  }
  if (personal) {
    const who = permission === "self" ? "a person" : "an admin";
    return { description: `Needs ${who} who is signed in.${limited}`, security: [{ session: [] }] };
  }
  return { description: `Needs ${PERMISSIONS[permission]}.${limited}` };
}

export function openApiDocument(operations: Operation[]): Fields {
  const paths: Record<string, Fields> = {};
  for (const operation of operations) {
    const { path, summary } = operation;
    const method = operation.method.toLowerCase();
    paths[path] = {
      ...paths[path],
      [method]: {
        operationId:
          method + path.replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()),
        summary,
        tags: [path.split("/")[1]],
        ...access(operation),
        parameters: parameters(operation),
        requestBody: requestBody(operation),
        responses: responses(operation),
      },
    };
  }
  const problem = { "application/problem+json": { schema: jsonSchema(ProblemBody, "output") } };
  return {
    openapi: "3.1.0",
    info: { title: "Kairn", version: manifest.version },
    servers: [{ url: "/api/v1" }],
    security: [{ bearer: [] }, { apiKey: [] }, { session: [] }, { internal: [] }],
    paths,
    components: {
      responses: {
        Problem: { description: "A refusal or a failure (RFC 9457)", content: problem },
      },
      securitySchemes: {
        bearer: { type: "http", scheme: "bearer" },
        client: { type: "http", scheme: "basic" },
        apiKey: { type: "apiKey", in: "header", name: "X-Api-Key" },
        session: { type: "apiKey", in: "cookie", name: "next-auth.session-token" },
        internal: { type: "apiKey", in: "header", name: "X-Internal-Secret" },
      },
    },
  };
}
