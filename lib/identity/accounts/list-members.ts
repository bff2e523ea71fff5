import { z } from "zod";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { anyOf, limit, wholeNumber } from "@/lib/platform/fields";
import { Version, versionOf } from "@/lib/platform/versions";
import { hasFactor } from "../gate";
import { RoleName, type User } from "../users";

export const MemberQuery = z.object({
  q: anyOf(z.string().max(254)).optional().describe("Part of a name or an email"),
  page: wholeNumber(1)
    .refine((page) => page <= 1e6, "is too large")
    .default(1),
  limit: limit(50, 200),
});

export const Member = z.object({
  id: z.string(),
  email: z.string(),
  name: z.string(),
  role: RoleName,
  active: z.boolean(),
  emailVerified: z.boolean(),
  mfa: z.boolean(),
  createdAt: z.string(),
  lastSignInAt: z.string().nullable(),
  version: Version,
});
export type Member = z.infer<typeof Member>;

export const MemberPage = z.object({ members: z.array(Member), total: z.int() });
export type MemberPage = z.infer<typeof MemberPage>;

export async function describeMember(scope: TenantScope, user: User): Promise<Member> {
  const { id, email, name, role, active, emailVerified, createdAt, lastSignInAt } = user;
  return {
    id,
    email,
    name,
    role,
    active,
    emailVerified,
    mfa: await hasFactor(scope, id),
    createdAt: createdAt.toISOString(),
    lastSignInAt: lastSignInAt?.toISOString() ?? null,
    version: versionOf(id, role, active),
  };
}

export async function listMembers(
  scope: TenantScope,
  { q = [""], page, limit: take }: z.output<typeof MemberQuery>,
): Promise<MemberPage> {
  const where = {
    OR: q.flatMap((part) => {
      const holds = { contains: part.replace(/[\\%_]/g, "\\$&"), mode: "insensitive" } as const;
      return [{ name: holds }, { email: holds }];
    }),
  };
  const skip = (page - 1) * take;
  const members: Member[] = [];
  for (const user of await scope.db.user.findMany({
    where,
    orderBy: { email: "asc" },
    skip,
    take,
  })) {
    members.push(await describeMember(scope, user));
  }
  return { members, total: await scope.db.user.count({ where }) };
}
