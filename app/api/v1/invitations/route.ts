import { z } from "zod";
import { defineRoute } from "@/lib/http/define-route";
import {
  Invitation,
  invite,
  listInvitations,
  NewInvitation,
  SentInvitation,
} from "@/lib/identity/accounts/invitations";

export const GET = defineRoute({
  summary: "List invitations",
  permission: "admin",
  response: { 200: z.object({ invitations: z.array(Invitation) }) },
  handler: async ({ scope }) => ({ invitations: await listInvitations(scope) }),
});

export const POST = defineRoute({
  summary: "Invite someone",
  permission: "admin",
  body: NewInvitation,
  rateLimit: { limit: 200, seconds: 3600 },
  versioned: true,
  response: { 201: SentInvitation },
  scoped: false,
  handler: ({ principal, actor, body, seen }) => invite(principal, actor, body, seen),
});
