import { z } from "zod";
import {
  Connector,
  createConnector,
  listConnectors,
  NewConnector,
} from "@/lib/connectors/manage-connectors";
import { defineRoute } from "@/lib/http/define-route";
import { pageAnswer } from "@/lib/http/large-answer";

export const GET = defineRoute({
  summary: "List connectors",
  permission: "admin",
  response: { 200: z.object({ connectors: z.array(Connector) }) },
  handler: async (asker) => pageAnswer(asker, await listConnectors(asker.scope, asker.tenant)),
});

export const POST = defineRoute({
  summary: "Add a connector",
  permission: "admin",
  body: NewConnector,
  response: { 201: Connector },
  handler: ({ scope, tenant, actor, body }) => createConnector(scope, tenant, actor, body),
});
