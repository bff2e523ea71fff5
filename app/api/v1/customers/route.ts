import { defineRoute } from "@/lib/http/define-route";
import { pageAnswer } from "@/lib/http/large-answer";
import { invalid, Problem } from "@/lib/platform/problem";
import {
  CustomerQuery,
  ListedCustomer,
  listCustomers,
  NewCustomer,
  saveSeenCustomer,
  upsertCustomers,
} from "@/lib/records/customers";
import { batchOf, Ids, pageOf } from "@/lib/records/fields";

export const GET = defineRoute({
  summary: "List customers",
  permission: "admin",
  query: CustomerQuery,
  response: { 200: pageOf(ListedCustomer) },
  scoped: false,
  handler: async (asker) => pageAnswer(asker, await listCustomers(asker.tenant, asker.query)),
});

export const POST = defineRoute({
  summary: "Create or update customers",
  permission: "events:write",
  body: batchOf(NewCustomer),
  freeForm: ["attributes"],
  versioned: true,
  response: { 201: Ids },
  async handler({ scope, tenant, principal, actor, body, seen }) {
    if (seen === undefined) {
      await upsertCustomers(scope, tenant, actor, body);
    } else {
      // The answer tells whether a customer exists, which a key that only writes may not learn.
      if (!principal.permissions.includes("admin")) {
        throw new Problem(403, "permission_denied", "Only an admin can send If-Match here.");
      }
      const [only, ...more] = body;
      if (!only || more.length > 0) {
        throw invalid([{ path: "If-Match", message: "is for one customer, and not for a batch" }]);
      }
      await saveSeenCustomer(scope, tenant, actor, only, seen);
    }
    return { ids: body.map(({ customerId }) => customerId) };
  },
});
