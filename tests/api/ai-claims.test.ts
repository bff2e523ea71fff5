import { expect, it } from "vitest";
import { connect } from "../support/kairn";
import { completion } from "../support/receiver";
import { testReceiver } from "../support/test-receiver";

const kairn = await connect("quiet");

/** Each call asks about a new trace, so that none is answered from the cache. */
async function narrator(protocol = "openai") {
  const [tenant, provider] = [await kairn.tenant(), await testReceiver(() => completion(""))];
  const aiAnalyzerSettings = {
    llmExplanationsEnabled: true,
    provider: protocol,
    baseUrl: provider.url,
    model: "m-1",
  };
  await tenant.ok("PATCH", "/settings", { aiAnalyzerSettings });
  async function narrate(answer, more = {}) {
    provider.answer = () => answer;
    const trace = { customerId: "c-1", result: "declined", ...more };
    const { ids } = await tenant.ok("POST", "/decision-traces", trace);
    return (await tenant.post(`/decisions/${ids[0]}/narrative`, { mode: "agent" })).body;
  }
  return { narrate, provider };
}

it("sends the provider the policy whole, and none of the customer's values", async () => {
  const { narrate, provider } = await narrator();
  await narrate(completion("Done."), {
    attributes: {
      balance: 1234.5,
      overdraft: -250,
      utilisation: 0.87,
      gender: "female",
      defaults: 0,
      state: "OR",
    },
    contributions: { genderFemale: 0.2, tenure: 0 },
    policyReasons: ["Has $1,234.50, owes $250, uses 87%", "Needs 0.35 or less"],
  });
  const { content } = provider.requests[0].json.messages[1];
  expect(JSON.parse(content.replaceAll("[REDACTED:CUSTOMER]", "#"))).toMatchObject({
    contributions: [
      { feature: "gender#", contribution: 0.2 },
      { feature: "tenure", contribution: 0 },
    ],
    policyReasons: ["Has $#, owes $#, uses #%", "Needs 0.35 or less"],
  });
});

it("tells the model and the reader of facts that were left out", async () => {
  const { narrate, provider } = await narrator();
  const policyReasons = Array(53).fill("A rule");
  expect(await narrate(completion("Done."), { policyReasons })).toMatchObject({ omittedFacts: 3 });
  expect(provider.requests[0].json.messages[1].content).toContain('"omittedFacts":3');
});

it("returns a narrative without the model's reasoning", async () => {
  const { narrate } = await narrator();
  for (const content of [
    "Hm.</think>\n\nDone.",
    "<think>Hm.</think><think>So.</think>Done.",
    "Done.<THINKING>Hm.</THINKING>",
    "[THINK]Hm.[/THINK]Done.",
    "◁think▷Hm.◁/think▷Done.",
    "Hm.</seed:think>Done.",
    "<think>Hm.</think><answer>Done.</answer>",
    "<|START_THINKING|>Hm.<|END_THINKING|><|START_RESPONSE|>Done.<|END_RESPONSE|>",
    "<|channel|>analysis<|message|>Hm.<|end|><|start|>assistant<|channel|>final<|message|>Done.<|return|>",
    "Hm.\n[BEGIN FINAL RESPONSE]\nDone.\n[END FINAL RESPONSE]",
    [
      { type: "thinking", thinking: [{ type: "text", text: "Hm." }] },
      { type: "text", text: "Done." },
    ],
  ])
    expect((await narrate(completion(content))).narrative, content).toBe("Done.");

  const other = await narrator("anthropic");
  const body = { content: [{ type: "text", text: "Hm.</think>Done." }], stop_reason: "end_turn" };
  expect((await other.narrate({ body })).narrative).toBe("Done.");
});

it("returns a narrative only when the model finished it", async () => {
  const { narrate } = await narrator();
  for (const finish_reason of ["model_length", "insufficient_system_resource", "abort", "SAFETY"])
    expect(await narrate(completion("Half a", { finish_reason }))).toMatchObject({
      code: "provider_failed",
      detail: expect.stringContaining(finish_reason),
    });
  for (const content of ["<think>Still going", "<|channel|>analysis<|message|>Still going"])
    expect((await narrate(completion(content))).detail).toContain("reasoning");
  for (const finish_reason of ["stop", "STOP", "eos", "eos_token", "stop_sequence", null])
    expect((await narrate(completion("Done.", { finish_reason }))).narrative).toBe("Done.");
});

it("counts a call as a success only when its status says so", async () => {
  const tenant = await kairn.tenant();
  const statuses = {
    success: [
      undefined,
      "OK",
      200,
      "200 OK",
      "completed",
      "end_turn",
      "cache_hit",
      "no_error",
      "ok_from_cache",
    ],
    denied: ["forbidden", "Unauthorized", "403 Forbidden", "PERMISSION_DENIED", "content_filter"],
    failure: [
      "overloaded",
      "unavailable",
      "RESOURCE_EXHAUSTED",
      "not ok",
      "incomplete",
      "completed_with_errors",
      "HTTP 529",
    ],
  };
  for (const [outcome, words] of Object.entries(statuses))
    for (const status of words) {
      const { event_id } = await tenant.ok("POST", "/ai/requests", { model: "m", status });
      expect((await tenant.read(`/audit-logs/${event_id}`)).outcome, status).toBe(outcome);
    }
  expect(await tenant.read("/ai/usage")).toMatchObject({
    total: { calls: 21, failed: 12 },
    unknown_status: 0,
  });
});

it("says when it doesn't know a status", async () => {
  const tenant = await kairn.tenant();
  const answer = await tenant.ok("POST", "/ai/requests", { model: "m", status: "purple" });
  expect(answer).toMatchObject({ outcome: "failure", unknown_status: true });
  expect((await tenant.read(`/audit-logs/${answer.event_id}`)).metadata).toMatchObject({
    status: "purple",
    unknown_status: true,
  });
  expect((await tenant.read("/ai/usage")).unknown_status).toBe(1);
});

it("counts a stored call by its status, where its outcome says success", async () => {
  const tenant = await kairn.tenant();
  const call = (status) => ({
    action: "ai.request",
    entityType: "ai_request",
    metadata: { status },
  });
  await tenant.send(["overloaded", "forbidden", "200 OK", 201].map(call));
  expect((await tenant.read("/ai/usage")).total).toMatchObject({ calls: 4, failed: 2 });
});

it("flags personal data of a type that the tenant doesn't redact", async () => {
  const tenant = await kairn.tenant();
  await tenant.ok("PUT", "/pii/rules", { disabledTypes: ["EMAIL"] });
  const call = { model: "m", input_text: "I am ann@example.com" };
  expect((await tenant.ok("POST", "/ai/requests", call)).pii_detected).toBe(true);
});
