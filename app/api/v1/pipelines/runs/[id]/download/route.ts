import { z } from "zod";
import { defineRoute } from "@/lib/http/define-route";
import { streamed } from "@/lib/http/download";
import { deleteOutput, openOutput } from "@/lib/pipelines/runs/manage-runs";
import { Run } from "@/lib/pipelines/runs/run";

export const GET = defineRoute({
  summary: "Download a run's output",
  permission: "admin",
  response: { 200: z.unknown() },
  downloads: ["text/csv", "application/x-ndjson"],
  async handler({ scope, tenant, actor, id }) {
    const { pieces, headers, ...file } = await openOutput(scope, tenant, actor, id);
    const response = streamed(pieces, file);
    for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
    return response;
  },
});

export const DELETE = defineRoute({
  summary: "Delete a run's output",
  permission: "admin",
  response: { 200: Run },
  handler: ({ scope, tenant, actor, id }) => deleteOutput(scope, tenant, actor, id),
});
