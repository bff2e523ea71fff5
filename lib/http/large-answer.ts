import { Budget } from "@/lib/platform/budget";
import type { JsonPage } from "@/lib/platform/json-page";
import { singleton } from "@/lib/platform/singleton";
import type { Tenant } from "@/lib/platform/tenant";
import { type Download, streamed } from "./download";

export const JSON_TYPE = "application/json";

/** Each holds a piece or two for as long as its reader takes. */
const answers = singleton(
  "large-answers",
  () => new Budget(128, "large answers", { share: 32, caller: "tenant" }),
);

type Asker = { request: Request; tenant: Tenant };
type NextPiece = () => Promise<string | Uint8Array | undefined>;

/** A function of its own, so that no text stays on the heap while a slow reader is waited for. */
async function nextBytes(next: NextPiece): Promise<Uint8Array | undefined> {
  const piece = await next();
  return typeof piece === "string" ? Buffer.from(piece) : piece;
}

/**
 * Streams what `open` gives. It is called once the answer has its place, so a refused request has
 * done nothing. One that is held whole counts for more `places`.
 */
export async function largeAnswer(
  { request, tenant }: Asker,
  download: Download,
  open: () => NextPiece | Promise<NextPiece>,
  places = 1,
): Promise<Response> {
  const hold = await answers.take(tenant.id, places);
  const release = (): void => hold.lowerTo(0);
  async function* pieces(next: NextPiece): AsyncGenerator<Uint8Array> {
    try {
      for (let bytes = await nextBytes(next); bytes; bytes = await nextBytes(next)) yield bytes;
    } finally {
      release();
    }
  }
  try {
    const response = streamed(pieces(await open()), download);
    // Next.js neither reads nor cancels the body of a HEAD, or of a caller who has already gone.
    if (request.method === "HEAD" || request.signal.aborted) release();
    else request.signal.addEventListener("abort", release);
    return response;
  } catch (error) {
    release();
    throw error;
  }
}

export function jsonAnswer(json: string): Response {
  return new Response(Buffer.from(json), { headers: { "Content-Type": JSON_TYPE } });
}

export function pageAnswer(asker: Asker, page: JsonPage): Response | Promise<Response> {
  if (typeof page === "string") return jsonAnswer(page);
  return largeAnswer(asker, { contentType: JSON_TYPE }, () => page);
}
