import { defineRoute } from "@/lib/http/define-route";
import { Group, GroupMapping, mapGroup } from "@/lib/identity/scim/group-roles";

export const PATCH = defineRoute({
  summary: "Map a group to a role",
  permission: "admin",
  body: GroupMapping,
  versioned: true,
  response: { 200: Group },
  scoped: false,
  handler: ({ principal, actor, id, body, seen }) => mapGroup(principal, actor, id, body, seen),
});
