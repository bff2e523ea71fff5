import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { authenticateCron } from "@/lib/http/authenticate";
import { problemResponse } from "@/lib/http/problem-response";
import { checkHealth } from "@/lib/platform/health";
import { reportMetrics } from "@/lib/platform/metrics";
import { errorMessage, OperatorError } from "@/lib/platform/operator-error";

async function answer({ url = "", headers }: IncomingMessage): Promise<Response> {
  if (url.split("?", 1)[0] !== "/api/metrics") return Response.json(await checkHealth());
  authenticateCron(
    new Headers(
      Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]),
    ),
  );
  return reportMetrics();
}

/** For a worker, which has no other port: its metrics, and at any other path its health. */
export async function serveHealth(host: string, port: string): Promise<void> {
  if (!/^[1-9]\d*$/.test(port) || Number(port) > 65_535) {
    throw new OperatorError("--health-port must be a whole number from 1 to 65535.", 2);
  }
  const server = createServer(async (request, response) => {
    const result = await answer(request).catch((error) => problemResponse(error, randomUUID()));
    response.writeHead(result.status, Object.fromEntries(result.headers)).end(await result.text());
  });
  await once(server.listen(Number(port), host), "listening").catch((error) => {
    throw new OperatorError(`The worker can't listen on port ${port}: ${errorMessage(error)}`);
  });
}
