import { randomBytes } from "node:crypto";
import { afterAll, describe, expect, it } from "vitest";
import { listOperations } from "@/lib/http/openapi";
import { OBJECTS } from "../support/features";
import { connect } from "../support/kairn";
import { startProvider } from "../support/openid-provider";
import { createPipeline } from "../support/pipelines";
import { ask, connectDatabase, outsideDatabase } from "../support/privacy";
import { startReceiver } from "../support/receiver";

const kairn = await connect();
const [idp, receiver] = [await startProvider(), await startReceiver()];
afterAll(() => Promise.all([idp.stop(), receiver.close()]));

const operations = listOperations(
  import.meta.glob("../../app/api/v1/**/route.ts", { eager: true }),
).map((operation) => ({ ...operation, name: `${operation.method} ${operation.path}` }));

const ifMatch = (version) => ({ "If-Match": `"${version}"` });
const STALE = { status: 412, code: "stale_version" };

// A scene makes one setting. `read` gives it with its version. `body(0)` to `body(2)` differ from
// each other and from how it starts, wherever the setting has that many states.
const single = (path, body) => async (tenant) => ({ read: () => tenant.read(path), body });

const made = (kind, body, read) => async (tenant) => {
  const id = await OBJECTS[`/${kind}/`](tenant);
  const listed = async () =>
    (await tenant.read(`/${kind}`))[kind].find((one) => (one.id ?? one.name) === id);
  return { id, body, read: read ? () => tenant.read(`/${kind}/${id}`) : listed };
};

const named = (n) => ({ name: `Name ${n}` });
const pipeline = made("pipelines", named, true);
const connector = made("connectors", named, true);
const webhook = made("webhooks", named, true);
const issuer = single("/token-issuer", (n) => ({ issuer: `i-${n}`, jwksUri: receiver.url }));

async function sso(tenant) {
  const client = await idp.register((await tenant.read("/sso")).redirectUri);
  // Only the secret differs, and no answer shows it.
  const body = (n) => ({ ...client, clientSecret: `secret-${n}`, allowedDomains: ["example.com"] });
  return { read: () => tenant.read("/sso"), body };
}

const SAVES = {
  "PUT /pii/rules": single("/pii/rules", (n) => ({ patterns: [{ name: `P${n}`, pattern: "zz" }] })),
  "PUT /dsar/settings": single("/dsar/settings", (n) => ({ dueDays: n + 1 })),
  "PUT /security-policy": single("/security-policy", () => ({ requireMfa: true })),
  "PATCH /settings": single("/settings", (n) => ({ aiAnalyzerSettings: { apiKey: `key-${n}` } })),
  "PATCH /audit/retention": single("/audit/retention", (n) => ({ retention_days: 400 + n })),
  "PUT /token-issuer": issuer,
  "PUT /sso": sso,
  "PATCH /pipelines/{id}": pipeline,
  "PATCH /connectors/{id}": connector,
  "PATCH /webhooks/{id}": webhook,
  "PATCH /agents/{id}": made("agents", (n) => ({ tools: [`tool-${n}`] })),
  "PATCH /members/{id}": made("members", (n) => (n ? { active: false } : { role: "auditor" })),
  "PATCH /groups/{id}": made("groups", (n) => ({ role: n ? "member" : "auditor" })),
  "POST /admin/retention-configs": async (tenant) => ({
    read: async () =>
      (await tenant.read("/audit/retention/report")).classes.find(
        ({ data_class }) => data_class === "metrics",
      ),
    body: (n) => ({ dataClass: "metrics", retentionDays: n + 1 }),
  }),
  "POST /invitations": async (tenant) => {
    const body = (n) => ({ email: "new@example.com", role: ["admin", "auditor", "member"][n] });
    await tenant.ok("POST", "/invitations", body(2));
    return { body, read: async () => (await tenant.read("/invitations")).invitations[0] };
  },
  "POST /customers": async (tenant) => {
    await tenant.ok("POST", "/customers", { customerId: "c-1" });
    const read = async () => (await tenant.read("/customers")).data[0];
    return { read, body: (n) => ({ customerId: "c-1", attributes: { n } }) };
  },
};

/** What acts on a setting as it was shown, with the route that changes that setting. */
const ACTS = {
  "POST /pipelines/{id}/runs": "PATCH /pipelines/{id}",
  "POST /pipelines/{id}/preview": "PATCH /pipelines/{id}",
  "POST /connectors/{id}/test": "PATCH /connectors/{id}",
  "POST /webhooks/{id}/test": "PATCH /webhooks/{id}",
  "DELETE /sso": "PUT /sso",
  "DELETE /token-issuer": "PUT /token-issuer",
};

/** These answer 200 to a body, and store no setting. */
const NOT_SETTINGS = [
  /^POST \/(auth|oauth|me|setup)\b/,
  /\/(preview|redact|discover|narrative|tool-calls|audit-export)$/,
];

async function open(route) {
  const tenant = await kairn.tenant();
  const { id, read, body } = await SAVES[route](tenant);
  const call = (name, sent, headers) =>
    tenant.call(...name.replace("{id}", id).split(" "), sent, headers);
  return { tenant, read, call, save: (n, headers) => call(route, body(n), headers) };
}

describe("the routes", () => {
  it("declare a version wherever they replace something", () => {
    const replacing = operations.filter(
      ({ method, body, response, dialect, name }) =>
        !dialect &&
        !response[405] &&
        (["PUT", "PATCH"].includes(method) || (method === "POST" && body && response[200])) &&
        !NOT_SETTINGS.some((pattern) => pattern.test(name)),
    );
    expect(replacing.filter(({ versioned }) => !versioned).map(({ name }) => name)).toEqual([]);
  });

  it("are all tried below, where they declare one", () => {
    const declared = operations.filter(({ versioned }) => versioned).map(({ name }) => name);
    expect(declared.sort()).toEqual(Object.keys({ ...SAVES, ...ACTS }).sort());
  });
});

describe.each(Object.keys(SAVES))("%s", (route) => {
  it("takes one of several saves from the same version, and any that names none", async () => {
    const { tenant, read, save } = await open(route);
    const entries = async () => (await tenant.read("/audit-logs?limit=1")).total;
    const { version: first } = await read();

    const answers = await Promise.all([0, 1, 2].map((n) => save(n, ifMatch(first))));
    const [taken, ...refused] = answers.toSorted((one, other) => one.status - other.status);
    expect(taken.status).toBeLessThan(300);
    expect(refused.map(({ body }) => body)).toMatchObject([STALE, STALE]);
    const { version: second } = await read();
    expect(second).not.toBe(first);
    if (route !== "POST /customers") expect(taken.body.version).toBe(second);

    const recorded = await entries();
    expect((await save(1, ifMatch(first))).body).toMatchObject(STALE);
    expect([(await read()).version, await entries()]).toEqual([second, recorded]);

    expect((await save(1, ifMatch(second))).status).toBeLessThan(300);
    expect((await save(0)).status).toBeLessThan(300);
  });
});

it.each(Object.entries(ACTS))("%s acts only on the version that was shown", async (act, route) => {
  const { read, save, call } = await open(route);
  const { version } = await read();
  await save(0);
  expect((await call(act, undefined, ifMatch(version))).body).toMatchObject(STALE);
  expect((await call(act, undefined, ifMatch((await read()).version))).status).toBeLessThan(300);
});

it("gives a retention policy one version on all its routes", async () => {
  const tenant = await kairn.tenant();
  const { version } = await tenant.read("/audit/retention");
  const hold = { dataClass: "audit", retentionDays: null, legalHold: true };
  const held = await tenant.post("/admin/retention-configs", hold, ifMatch(version));
  const patch = (seen) => tenant.call("PATCH", "/audit/retention", { auto_delete: false }, seen);
  expect((await patch(ifMatch(version))).body).toMatchObject(STALE);
  expect((await patch(ifMatch(held.body.version))).status).toBe(200);
});

it("gives no new link for an invitation that was revoked since it was shown", async () => {
  const { tenant, read, save } = await open("POST /invitations");
  const { id, version } = await read();
  await tenant.ok("DELETE", `/invitations/${id}`);
  expect((await save(0, ifMatch(version))).body).toMatchObject(STALE);
  expect(await read()).toBeUndefined();
});

it("refuses an If-Match that is no version, and lets * through", async () => {
  const { save } = await open("PUT /dsar/settings");
  for (const given of ["", "undefined", '"a", "b"']) {
    const { body } = await save(0, { "If-Match": given });
    expect(body).toMatchObject({ status: 400, errors: [{ path: "If-Match" }] });
  }
  expect((await save(0, { "If-Match": "*" })).status).toBe(200);
});

describe("a program that knows nothing of versions", () => {
  it.each(["/pii/rules", "/dsar/settings", "/security-policy"])(
    "can read %s once and put it back, often and elsewhere",
    async (path) => {
      const [tenant, other] = [await kairn.tenant(), await kairn.tenant()];
      const read = await tenant.read(path);
      await tenant.ok("PUT", path, (await SAVES[`PUT ${path}`]()).body(0));
      for (const owner of [tenant, tenant, other]) {
        expect(await owner.ok("PUT", path, read)).toEqual(read);
      }
    },
  );

  it("can copy objects, less the fields that it knows to be Kairn's", async () => {
    const [tenant, other] = [await kairn.tenant(), await kairn.tenant()];
    const copy = ({ id, createdAt, updatedAt, lastRun, keys, ...rest }) => rest;
    await tenant.ok("POST", "/customers", { customerId: "c-1", attributes: { version: "mine" } });
    const records = (await tenant.read("/customers")).data.map(copy);
    await other.ok("POST", "/customers", { records });
    expect((await other.read("/customers")).data).toMatchObject([
      { attributes: { version: "mine" } },
    ]);
    const source = { type: "records", dataClass: "customers" };
    await other.ok("POST", "/pipelines", copy(await createPipeline(tenant, source)));
    const agent = await tenant.ok("POST", "/agents", { name: "bot", tools: [] });
    await other.ok("POST", "/agents", copy(agent));
    await other.ok("POST", "/pii/rules/preview", {
      text: "",
      rules: await tenant.read("/pii/rules"),
    });
  });

  it("is still told of a `version` of its own, which Kairn wouldn't store", async () => {
    const tenant = await kairn.tenant();
    const { body } = await tenant.post("/customers", { customerId: "c-1", version: "2" });
    expect(body).toMatchObject({ status: 400, errors: [{ path: "version" }] });
  });
});

describe("a customer", () => {
  it("isn't brought back by a save that was begun before their erasure", async () => {
    const { tenant, read, save } = await open("POST /customers");
    const { version } = await read();
    expect((await ask(tenant, "delete", "c-1")).status).toBe("completed");
    expect((await save(0, ifMatch(version))).body).toMatchObject(STALE);
    expect(await read()).toBeUndefined();

    await tenant.ok("POST", "/customers", { customerId: "c-1" });
    expect((await save(0, ifMatch(version))).body).toMatchObject(STALE);
    expect((await read()).attributes).toBeNull();
  });

  it("is added by one of several callers who each saw none", async () => {
    const tenant = await kairn.tenant();
    const add = (name) => tenant.post("/customers", { customerId: "c-1", name }, ifMatch("none"));
    const names = ["a", "b", "c", "d"];
    const statuses = (await Promise.all(names.map(add))).map(({ status }) => status);
    expect(statuses.toSorted()).toEqual([201, 412, 412, 412]);
    expect((await tenant.read("/customers")).data[0].name).toBe(names[statuses.indexOf(201)]);
  });

  it("has a version that is neither for a batch nor for a key that reads nothing", async () => {
    const tenant = await kairn.tenant();
    const records = [{ customerId: "c-1" }, { customerId: "c-2" }];
    expect((await tenant.post("/customers", { records }, ifMatch("none"))).status).toBe(400);
    const writer = await tenant.key(["write"]);
    expect((await writer.post("/customers", records[0], ifMatch("none"))).status).toBe(403);
  });
});

describe("what was found to work", () => {
  it("doesn't count a delivery to a webhook's old address for its new one", async () => {
    const tenant = await kairn.tenant();
    const { id } = await tenant.ok("POST", "/webhooks", { url: receiver.url, after: 0 });
    const path = `/webhooks/${id}`;
    await expect
      .poll(() => tenant.read(path), { timeout: 30_000 })
      .not.toMatchObject({
        lastDeliveredAt: null,
      });
    const refusing = await startReceiver(() => 404);
    const moved = await tenant.ok("PATCH", path, { url: refusing.url, paused: true });
    refusing.close();
    expect(moved.lastDeliveredAt).toBeNull();
  });

  it("has a connector's test notice a column that the login may not overwrite", async () => {
    const tenant = await kairn.tenant();
    const login = `clerk_${randomBytes(6).toString("hex")}`;
    const database = await outsideDatabase(
      kairn.databaseUrl,
      `CREATE TABLE customers (id int PRIMARY KEY, email text, plan text);
       CREATE ROLE ${login} LOGIN PASSWORD '${login}';
       GRANT SELECT, UPDATE (plan) ON customers TO ${login}`,
    );
    const url = Object.assign(new URL(database.url), { username: login, password: login }).href;
    const { id } = await connectDatabase(tenant, { url });
    const { notes } = await tenant.ok("POST", `/connectors/${id}/test`);
    expect(notes).toContain("The login may not update customers.");
  });
});
