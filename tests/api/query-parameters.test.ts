import { Readable } from "node:stream";
import { describe, expect, it } from "vitest";
import { Kairn } from "@/lib/client";
import { listOperations } from "@/lib/http/openapi";
import { connect } from "../support/kairn";

const kairn = await connect("quiet");
const tenant = await kairn.tenant();
await tenant.send(
  ["a", "b", "c"].map((id, at) => ({
    id,
    action: `did-${id}`,
    entityType: `type-${id}`,
    entityId: `thing-${id}`,
    entityName: `word-${id} shared`,
    userId: `user-${id}`,
    requestId: `request-${id}`,
    ipAddress: `203.0.113.${at}`,
    subjects: [`${id}@example.com`],
    outcome: ["success", "failure", "denied"][at],
    occurredAt: `2024-03-0${at + 1}`,
  })),
);
const idsOf = (logs) => logs.map(({ id }) => id).join("");

describe("an unknown parameter", () => {
  const filtering = listOperations(
    import.meta.glob("../../app/api/v1/**/route.ts", { eager: true }),
  ).filter(
    ({ method, query, permission, dialect, path }) =>
      method === "GET" && query && permission !== "public" && !dialect && !/download$/.test(path),
  );

  it.each(filtering.map(({ path }) => path))("is named by GET %s", async (path) => {
    const { body } = await tenant.get(`${path.replace("{id}", "some-id")}?userid=nobody`);
    expect(body).toMatchObject({ status: 400, errors: [{ path: "userid" }] });
  });

  it("exports nothing, and points to the right spelling", async () => {
    const own = await kairn.tenant();
    const { body } = await own.get("/audit-export?user_id=nobody");
    expect(body.detail).toBe("user_id: is not a parameter of this route. Did you mean userId?");
    expect(await own.logs("action=export")).toEqual([]);
  });

  it.each(["userid=", "constructor=x", "action[]=did-a"])("is refused as %s", async (query) => {
    expect((await tenant.get(`/audit-logs?${query}`)).status).toBe(400);
  });

  it("is ignored when it starts with an underscore", async () => {
    expect(idsOf(await tenant.logs("action=did-a&_=1&_=2&__proto__=x"))).toBe("a");
  });

  it("is ignored where nothing is filtered, and by SCIM", async () => {
    const scim = await tenant.key(["scim"]);
    const answers = [
      await tenant.get("/api-keys?x=1"),
      await tenant.get("/audit-logs/a?x=1"),
      await kairn.anonymous.get("/auth/options?utm_source=mail"),
      await scim.get("/scim/v2/Users?aadOptscim062020&sortBy=userName"),
      await tenant.post("/customers/import?filename=c.csv", "customerId,name\nc-9,Ada\n"),
    ];
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200]);
  });
});

describe("a repeated filter", () => {
  it.each([
    ["id=a&id=c", "ca"],
    ["action=did-a&action=did-c", "ca"],
    ["entityType=type-a&entityType=type-c", "ca"],
    ["entityId=thing-a&entityId=thing-c", "ca"],
    ["userId=user-a&userId=user-c", "ca"],
    ["requestId=request-a&requestId=request-c", "ca"],
    ["ipAddress=203.0.113.0&ipAddress=203.0.113.2", "ca"],
    ["subject=A@example.com&subject=c@example.com", "ca"],
    ["outcome=success&outcome=denied", "ca"],
    ["source=import", "cba"],
    ["q=word-a+shared&q=word-c&q=+", "ca"],
    ["q=word-a&q=word-c&outcome=denied", "c"],
    ["startDate=2024-03-02&startDate=2024-03-03", "cb"],
    ["endDate=2024-03-02&endDate=2024-03-01", "ba"],
    ["action=did-a&action=did-b&userId=user-b&userId=user-c", "b"],
    ["action=did-a&action=&limit=5&limit=5", "a"],
  ])("means any of %s in the log", async (query, ids) => {
    expect(idsOf(await tenant.logs(`source=api&${query}`))).toBe(ids);
  });

  it("means the same to the export, the chart, the client and the command", async () => {
    const query = "action=did-a&action=did-c";
    expect(idsOf((await tenant.read(`/audit-export?${query}`)).data)).toBe("ca");
    const { buckets } = await tenant.read(`/audit/activity?${query}`);
    expect(buckets.filter(({ success, denied }) => success + denied > 0)).toHaveLength(2);

    const client = new Kairn({ url: kairn.url, apiKey: tenant.apiKey });
    const read = (filters) => Readable.from(client.entries(filters)).toArray();
    expect(idsOf(await read({ action: ["did-a", "did-c"] }))).toBe("ac");
    expect(await read({ action: [] })).toEqual([]);

    const { stdout } = await kairn.run(["export", "--action", "did-a", "--action", "did-c"], {
      env: { KAIRN_URL: kairn.url, KAIRN_API_KEY: tenant.apiKey },
    });
    expect(idsOf(JSON.parse(stdout).data)).toBe("ca");
  });

  it("means any of its values for records, members, requests and holds", async () => {
    const own = await kairn.tenant();
    const total = async (path) => (await own.read(path)).total;
    for (const customerId of ["1", "2", "3"]) {
      await own.ok("POST", "/customers", { customerId, email: `c${customerId}@example.com` });
      await own.ok("POST", "/interactions", { customerId, type: "call" });
    }
    expect(await total("/customers?customerId=1&customerId=3")).toBe(2);
    expect(await total("/customers?email=C1@example.com&email=c2@example.com")).toBe(2);
    expect(await total("/interactions?customerId=1&customerId=3")).toBe(2);

    for (const role of ["admin", "auditor", "member"]) await own.addUser(role);
    expect(await total("/members?q=admin&q=auditor")).toBe(2);

    await own.ok("POST", "/dsar", { requestType: "export", subjectId: "1" });
    expect(await total("/dsar?status=queued&status=failed")).toBe(1);

    const hold = () => own.ok("POST", "/audit/legal-hold", { name: "Case", reason: "Asked" });
    await own.ok("DELETE", `/audit/legal-hold/${(await hold()).id}`);
    await hold();
    expect((await own.read("/audit/legal-hold?status=active&status=released")).holds).toHaveLength(
      2,
    );
  });

  it.each([
    ["/audit-logs?limit=1&limit=2", "limit"],
    ["/audit-logs?outcome=success&outcome=ok", "outcome"],
    ["/audit-logs?q=1&q=2&q=3&q=4&q=5&q=6", "q"],
    ["/audit-export?format=csv&format=json", "format"],
    ["/audit/retention/preview?data_class=audit&data_class=metrics", "data_class"],
  ])("drops no value in silence: %s", async (url, path) => {
    expect((await tenant.get(url)).body).toMatchObject({ status: 400, errors: [{ path }] });
  });
});
