import type { IncomingMessage, ServerResponse } from "node:http";
import { importProblem } from "@/lib/audit/import-query";
import { MAX_BODY_BYTES } from "@/lib/http/read-input";
import { ADDRESS_HEADER } from "@/lib/http/request-origin";
import { MAX_FILE_BYTES } from "@/lib/import/file/unpack";
import { ImportError } from "@/lib/import/import-error";
import { Budget, type Hold, overloaded } from "@/lib/platform/budget";
import { Problem } from "@/lib/platform/problem";

export type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

const MAX_REQUESTS = 2000;
/** A body up to this size is bounded well enough by the number of requests. */
const SMALL_BYTES = 64 << 10;
const BODIES_BYTES = 64 << 20;
const MAX_IMPORTS = 16;
const BODY_MS = 60_000;
/** The routes that stream a file. A test holds this to their declarations. */
export const IMPORT_PATH = /^\/api\/v1\/[^?]*\/(import(\/preview)?|uploads)(\?|$)/;

/** Nobody is authenticated yet. A made-up credential is refused at once, and so holds nothing. */
function callerOf({ headers }: IncomingMessage): string {
  const credential = headers["x-api-key"] ?? headers.authorization ?? headers.cookie;
  return String(credential ?? headers["x-tenant-id"] ?? headers[ADDRESS_HEADER]);
}

function declaredBytes({ headers }: IncomingMessage): number | undefined {
  return headers["transfer-encoding"] ? undefined : Number(headers["content-length"] ?? 0);
}

/** A sender that stalls must not keep its room from the others. */
export function limitArrival(request: IncomingMessage, ms: number = BODY_MS): void {
  // A body that nobody read may never emit "close", and by then its socket serves other requests.
  const deadline = setTimeout(() => request.complete || request.destroy(), ms).unref();
  request.once("close", () => clearTimeout(deadline));
}

/** Bounds the bytes of the requests under way, before any is read. `Reservation` bounds the heap. */
export class Admission {
  readonly underWay = new Set<ServerResponse>();
  private readonly bodies = new Budget(BODIES_BYTES, "large requests");
  /** An import streams, so it holds little however large it is, but it may do so for hours. */
  private readonly imports = new Budget(MAX_IMPORTS, "imports");

  async run(handle: Handler, request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (this.isFull()) throw overloaded("requests");
    this.underWay.add(response);
    let hold: Hold | undefined;
    try {
      const bytes = declaredBytes(request);
      if (bytes === undefined || bytes > SMALL_BYTES) {
        hold = await this.reserve(request, bytes);
        if (request.destroyed) return;
      } else if (bytes > 0) limitArrival(request);
      // Held until the work is over, which a caller's hanging up doesn't bring about.
      await handle(request, response);
    } finally {
      hold?.lowerTo(0);
      this.underWay.delete(response);
    }
  }

  private isFull(): boolean {
    if (this.underWay.size < MAX_REQUESTS) return false;
    for (const response of this.underWay) {
      if (response.req.socket.destroyed) this.underWay.delete(response);
    }
    return this.underWay.size >= MAX_REQUESTS;
  }

  private async reserve(request: IncomingMessage, bytes: number | undefined): Promise<Hold> {
    if (IMPORT_PATH.test(request.url ?? "")) {
      if ((bytes ?? 0) <= MAX_FILE_BYTES) return this.imports.take(callerOf(request), 1);
      const detail = "The file is over the limit of 5 GiB. Split it and import the parts.";
      throw importProblem(new ImportError("file_too_large", detail));
    }
    if ((bytes ?? 0) > MAX_BODY_BYTES) {
      const detail = `The body is larger than the limit of ${MAX_BODY_BYTES >> 20} MiB.`;
      throw new Problem(413, "body_too_large", detail);
    }
    const { socket } = request;
    // Up to one read of the body came in with the headers.
    const start = socket.bytesRead - SMALL_BYTES;
    const hold = await this.bodies.take(callerOf(request), bytes ?? MAX_BODY_BYTES);
    limitArrival(request);
    request.once("end", () => hold.lowerTo(socket.bytesRead - start));
    return hold;
  }
}
