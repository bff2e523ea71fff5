import {
  Connector,
  ConnectorChange,
  changeConnector,
  deleteConnector,
  getConnector,
} from "@/lib/connectors/manage-connectors";
import { defineRoute } from "@/lib/http/define-route";

export const GET = defineRoute({
  summary: "Read a connector",
  permission: "admin",
  response: { 200: Connector },
  handler: ({ scope, tenant, id }) => getConnector(scope, tenant, id),
});

export const PATCH = defineRoute({
  summary: "Change a connector",
  permission: "admin",
  body: ConnectorChange,
  versioned: true,
  response: { 200: Connector },
  handler: ({ scope, tenant, actor, id, body, seen }) =>
    changeConnector(scope, tenant, actor, id, body, seen),
});

export const DELETE = defineRoute({
  summary: "Delete a connector",
  permission: "admin",
  response: { 200: Connector },
  handler: ({ scope, tenant, actor, id }) => deleteConnector(scope, tenant, actor, id),
});
