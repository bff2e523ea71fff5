import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import {
  ApiKey,
  type CreatedApiKey,
  createApiKey,
  listApiKeys,
  NewApiKey,
  revokeApiKey,
} from "@/lib/identity/api-keys";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { requiredText } from "@/lib/platform/fields";
import { notFound, Problem } from "@/lib/platform/problem";
import { requireVersion, type SeenVersion, Version, versionOf } from "@/lib/platform/versions";

export const AGENT_NAME = /^[A-Za-z0-9][\w.-]{0,63}$/;

export const ToolName = requiredText(128).regex(
  /^[\w.:/-]*$/,
  "must be made of A-Z a-z 0-9 . _ : / -",
);

const tools = z
  .array(ToolName, { error: "must be a list of tool names" })
  .max(500, "must have at most 500 items")
  .transform((names) => [...new Set(names)]);

export const NewAgent = z.strictObject({
  name: requiredText(64).regex(AGENT_NAME, "must be a letter or digit, then A-Z a-z 0-9 . _ -"),
  tools,
});

export const AgentChange = z.strictObject({ tools: tools.optional() });

export const NewAgentKey = z.strictObject({
  name: NewApiKey.shape.name.optional(),
  expiresAt: NewApiKey.shape.expiresAt,
  allowedIps: NewApiKey.shape.allowedIps,
});

export const Agent = z.object({
  name: z.string(),
  tools: z.array(z.string()),
  keys: z
    .array(ApiKey.pick({ id: true, name: true, prefix: true }))
    .describe("The active keys that are bound to it"),
  createdAt: z.string(),
  version: Version,
});
export type Agent = z.infer<typeof Agent>;

const about = (name: string): { entityType: string; entityId: string } => ({
  entityType: "agent",
  entityId: name,
});

export async function listAgents(scope: TenantScope, only?: string): Promise<Agent[]> {
  const where = only === undefined ? {} : { name: only };
  const agents = await scope.db.agent.findMany({ where, orderBy: { name: "asc" } });
  const bound = new Map((await scope.db.agentKey.findMany()).map((key) => [key.keyId, key.agent]));
  const active = (await listApiKeys(scope)).filter(({ status }) => status === "active");
  return agents.map((agent) => ({
    name: agent.name,
    tools: agent.tools,
    keys: active
      .filter(({ id }) => bound.get(id) === agent.name)
      .map(({ id, name, prefix }) => ({ id, name, prefix })),
    createdAt: agent.createdAt.toISOString(),
    version: versionOf(agent.name, agent.tools),
  }));
}

/**
 * An agent's tools, locked until the transaction ends. So in the log, each decision stands after
 * the change of the set that it went by.
 */
export async function lockTools(
  scope: SqlScope,
  name: string,
  mode: "SHARE" | "UPDATE",
): Promise<string[] | undefined> {
  const [agent] = await scope.sql<{ tools: string[] }>(
    `SELECT tools FROM agents WHERE tenant_id = $1 AND name = $2 FOR ${mode}`,
    [scope.tenantId, name],
  );
  return agent?.tools;
}

async function lockAgent(scope: TenantScope, name: string): Promise<Agent> {
  const [agent] = (await lockTools(scope, name, "UPDATE")) ? await listAgents(scope, name) : [];
  if (!agent) throw notFound("Agent");
  return agent;
}

export async function registerAgent(
  scope: TenantScope,
  actor: Actor,
  { name, tools }: z.output<typeof NewAgent>,
): Promise<Agent> {
  const data = { tenantId: scope.tenantId, name, tools };
  const { count } = await scope.db.agent.createMany({ data, skipDuplicates: true });
  if (count === 0) {
    const errors = [{ path: "name", message: "is taken" }];
    const detail = `The agent ${name} exists already. PATCH /agents/${name} changes its tools.`;
    throw new Problem(409, "name_taken", detail, { errors });
  }
  const agent = await lockAgent(scope, name);
  await recordAction(scope, actor, { action: "create", ...about(name), after: { tools } });
  return agent;
}

export async function changeAgent(
  scope: TenantScope,
  actor: Actor,
  name: string,
  { tools }: z.output<typeof AgentChange>,
  seen: SeenVersion,
): Promise<Agent> {
  const agent = await lockAgent(scope, name);
  requireVersion(seen, agent);
  if (!tools) return agent;
  await scope.db.agent.updateMany({ where: { name }, data: { tools } });
  const change = { before: { tools: agent.tools }, after: { tools } };
  await recordAction(scope, actor, { action: "update", ...about(name), ...change });
  return { ...agent, tools, version: versionOf(name, tools) };
}

/** Revokes its keys too, or they would speak for the next agent of that name. */
export async function deleteAgent(scope: TenantScope, actor: Actor, name: string): Promise<Agent> {
  const agent = await lockAgent(scope, name);
  await scope.db.agent.deleteMany({ where: { name } });
  for (const { id } of agent.keys) await revokeApiKey(scope, actor, id);
  const before = { tools: agent.tools };
  await recordAction(scope, actor, { action: "delete", ...about(name), before });
  return agent;
}

/** Its only scope is `write`, which is what keeps it from changing any agent's tools. */
export async function createAgentKey(
  scope: TenantScope,
  actor: Actor,
  agent: string,
  { name = `Agent ${agent}`, ...limits }: z.output<typeof NewAgentKey>,
): Promise<CreatedApiKey> {
  await lockAgent(scope, agent);
  const key = await createApiKey(scope, actor, { ...limits, name, scopes: ["write"] });
  await scope.db.agentKey.create({
    data: { tenantId: scope.tenantId, keyId: key.id, keyPrefix: key.prefix, agent },
  });
  const verbatim = { keyId: key.id, prefix: key.prefix };
  await recordAction(scope, actor, { action: "bind_key", ...about(agent), verbatim });
  return key;
}

/** The agent that the caller's key is bound to, if it is. */
export async function boundAgent(scope: SqlScope, actor: Actor): Promise<string | undefined> {
  if (!actor.apiKeyPrefix) return undefined;
  const [binding] = await scope.sql<{ agent: string }>(
    "SELECT agent FROM agent_keys WHERE tenant_id = $1 AND key_prefix = $2",
    [scope.tenantId, actor.apiKeyPrefix],
  );
  return binding?.agent;
}

export function wrongAgent(bound: string): Problem {
  const detail = `This key is bound to the agent ${bound}, and can't speak for another.`;
  return new Problem(403, "wrong_agent", detail, { members: { allowed: false } });
}
