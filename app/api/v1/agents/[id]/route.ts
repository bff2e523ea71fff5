import { Agent, AgentChange, changeAgent, deleteAgent } from "@/lib/ai/agents/agents";
import { defineRoute } from "@/lib/http/define-route";

export const PATCH = defineRoute({
  summary: "Change an agent's tools",
  permission: "admin",
  body: AgentChange,
  versioned: true,
  response: { 200: Agent },
  handler: ({ scope, actor, id, body, seen }) => changeAgent(scope, actor, id, body, seen),
});

export const DELETE = defineRoute({
  summary: "Delete an agent and revoke its keys",
  permission: "admin",
  response: { 200: Agent },
  handler: ({ scope, actor, id }) => deleteAgent(scope, actor, id),
});
