import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import type { ScimGroup } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { notFound } from "@/lib/platform/problem";
import { requireVersion, type SeenVersion, Version, versionOf } from "@/lib/platform/versions";
import { changeMember } from "../accounts/change-member";
import { type Role, strongestRole } from "../permissions";
import type { Principal } from "../principal";
import { withGrant } from "../recent-check";
import { RoleName, readUser } from "../users";

export const GroupMapping = z.strictObject({
  role: RoleName.nullable().optional().describe("With null, the group gives no role"),
});

export const Group = z.object({
  id: z.string(),
  name: z.string(),
  role: RoleName.nullable(),
  members: z.int(),
  version: Version,
});
export type Group = z.infer<typeof Group>;

export async function readGroup(scope: TenantScope, id: string): Promise<ScimGroup> {
  const group = await scope.db.scimGroup.findFirst({ where: { id } });
  if (!group) throw notFound("Group");
  return group;
}

export function aboutGroup({ id, name }: ScimGroup): {
  entityType: string;
  entityId: string;
  entityName: string;
} {
  return { entityType: "group", entityId: id, entityName: name };
}

export async function memberIds(scope: TenantScope, groupId: string): Promise<string[]> {
  return (await scope.db.scimMembership.findMany({ where: { groupId } })).map(
    ({ userId }) => userId,
  );
}

export async function roleFromGroups(
  scope: TenantScope,
  userId: string,
): Promise<Role | undefined> {
  const groups = await scope.db.scimGroup.findMany({
    where: { memberships: { some: { userId } } },
  });
  return strongestRole(groups.map(({ role }) => role));
}

/** Gives each the strongest role of their groups, or `member` when those give none. */
export async function applyGroupRoles(
  scope: TenantScope,
  actor: Actor,
  userIds: string[],
): Promise<void> {
  const changes: [string, Role][] = [];
  for (const id of userIds) changes.push([id, (await roleFromGroups(scope, id)) ?? "member"]);
  // New admins first, so that one change can hand the role from one person to another.
  changes.sort(([, a], [, b]) => Number(b === "admin") - Number(a === "admin"));
  for (const [id, role] of changes)
    await changeMember(scope, actor, await readUser(scope, id), { role });
}

function describeGroup({ id, name, role }: ScimGroup, members: number): Group {
  return { id, name, role, members, version: versionOf(id, role) };
}

export async function listGroups(scope: TenantScope): Promise<Group[]> {
  const groups = await scope.db.scimGroup.findMany({
    include: { _count: { select: { memberships: true } } },
    orderBy: { name: "asc" },
  });
  return groups.map((group) => describeGroup(group, group._count.memberships));
}

/** Only an admin maps a group. A name in the directory, such as "Admins", gives nothing by itself. */
export function mapGroup(
  principal: Principal,
  actor: Actor,
  id: string,
  { role }: z.output<typeof GroupMapping>,
  seen: SeenVersion,
): Promise<Group> {
  return withGrant(principal, [role], async (scope) => {
    const group = await readGroup(scope, id);
    const members = await memberIds(scope, id);
    const described = describeGroup(group, members.length);
    requireVersion(seen, described);
    if (role === undefined || role === group.role) return described;
    await scope.db.scimGroup.updateMany({ where: { id }, data: { role } });
    await applyGroupRoles(scope, actor, members);
    const change = { before: { role: group.role }, after: { role } };
    await recordAction(scope, actor, { action: "role.map", ...aboutGroup(group), ...change });
    return describeGroup({ ...group, role }, members.length);
  });
}
