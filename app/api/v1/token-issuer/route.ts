import { defineRoute } from "@/lib/http/define-route";
import {
  readTokenTrust,
  setTokenIssuer,
  TokenIssuer,
  TokenTrust,
} from "@/lib/identity/tokens/token-issuer";

export const GET = defineRoute({
  summary: "Show the tenant's own JWT issuer",
  permission: "admin",
  response: { 200: TokenTrust },
  handler: ({ scope }) => readTokenTrust(scope),
});

export const PUT = defineRoute({
  summary: "Trust a JWT issuer",
  permission: "admin",
  body: TokenIssuer,
  versioned: true,
  response: { 200: TokenTrust },
  scoped: false,
  handler: ({ principal, actor, body, seen }) => setTokenIssuer(principal, actor, body, seen),
});

export const DELETE = defineRoute({
  summary: "Stop trusting the JWT issuer",
  permission: "admin",
  versioned: true,
  response: { 200: TokenTrust },
  scoped: false,
  handler: ({ principal, actor, seen }) => setTokenIssuer(principal, actor, null, seen),
});
