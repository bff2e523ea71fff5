import { z } from "zod";
import { callEndpoint, withRetries } from "@/lib/connectors/call-endpoint";
import type { OpenConnector } from "@/lib/connectors/connector";
import { Problem } from "@/lib/platform/problem";
import type { SourceOf } from "../definition";
import { readJson } from "../rows/read-json";
import { Exact, type Row } from "../rows/value";
import type { Batch } from "./reader";

const PAGE_ROWS = 1000;
const MAX_EMPTY_PAGES = 100;

const Page = z.object({
  records: z.array(
    z.custom<Row>((row) => row instanceof Map, "must be an object"),
    { error: "must be a list" },
  ),
  nextCursor: z.string({ error: "must be text or null" }).max(4000).nullish(),
  total: z.instanceof(Exact, { error: "must be a number" }).nullish(),
});

/** `callEndpoint` has checked the text, and `readJson` keeps its numbers as they are. */
function readPage(text: string): unknown {
  const page = readJson(text);
  return page instanceof Map ? Object.fromEntries(page) : page;
}

/** Asks a REST connector for page after page, with calls of type `read`. */
export async function* readEndpoint(
  connector: OpenConnector,
  { collection }: SourceOf<"rest">,
): AsyncGenerator<Batch> {
  let cursor: string | null = null;
  // Brent's way to notice a circle with one remembered cursor.
  let landmark: string | null = null;
  for (let pages = 1, read = 0, empty = 0; ; pages += 1) {
    const call = { type: "read", collection, cursor, limit: PAGE_ROWS };
    const page: z.output<typeof Page> = await withRetries(() =>
      callEndpoint(connector, call, Page, readPage),
    );
    const total = Number(page.total?.json);
    read += page.records.length;
    empty = page.records.length > 0 ? 0 : empty + 1;
    yield { rows: page.records, share: total > 0 ? Math.min(1, read / total) : undefined };
    if (!page.nextCursor) return;
    if ([cursor, landmark].includes(page.nextCursor) || empty >= MAX_EMPTY_PAGES)
      throw new Problem(
        502,
        "connector_error",
        "The endpoint's pages never end: its nextCursor doesn't move on.",
      );
    cursor = page.nextCursor;
    if (Number.isInteger(Math.log2(pages))) landmark = cursor;
  }
}
