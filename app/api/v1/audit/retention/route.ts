import { defineRoute } from "@/lib/http/define-route";
import {
  AuditPolicy,
  AuditPolicyChange,
  changeAuditPolicy,
  readAuditPolicy,
} from "@/lib/retention/policies";

export const GET = defineRoute({
  summary: "Read the audit log's retention policy",
  permission: "policies:read",
  response: { 200: AuditPolicy },
  handler: ({ scope }) => readAuditPolicy(scope),
});

export const PATCH = defineRoute({
  summary: "Change the audit log's retention policy",
  permission: "admin",
  body: AuditPolicyChange,
  versioned: true,
  response: { 200: AuditPolicy },
  handler: ({ scope, actor, body, seen }) => changeAuditPolicy(scope, actor, body, seen),
});
