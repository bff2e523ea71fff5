import { MAX_EVENT_BYTES } from "@/lib/audit/event";
import type { Json } from "@/lib/ledger/json";
import { JsonParser, JsonSyntaxError } from "@/lib/ledger/parse-json";
import { LongWork } from "@/lib/platform/give-way";
import { invalid } from "@/lib/platform/problem";
import { type Reservation, VALUE_BYTES } from "@/lib/platform/reservation";
import { readChunks, unreadable } from "./read-input";

export type JsonLimits = {
  maxBytes: number;
  memory: Reservation;
  /** See `Declaration.freeForm`. */
  freeForm?: readonly string[];
};

/** A body up to this size is read in one step. */
const SMALL_BYTES = 64 << 10;
const STEP_CHARACTERS = 32 << 10;
/** Outside free-form members. The largest batch has 117,000, and the largest SCIM group 100,000. */
const MAX_VALUES = 250_000;
/** A value and its comma take two bytes, so no event or record has more. */
const MAX_FREE_VALUES = MAX_EVENT_BYTES / 2;

// For each byte sent, the text and the strings read from it can take two bytes each, and so can what
// the handler makes of them.
const HEAP_AS_READ = 4;
const HEAP_EXPECTED = 6;

const utf8 = new TextDecoder("utf-8", { fatal: true });

async function decode(chunks: Uint8Array[], isSmall: boolean, work: LongWork): Promise<string> {
  try {
    if (isSmall) return utf8.decode(Buffer.concat(chunks));
    const decoder = new TextDecoder("utf-8", { fatal: true });
    const pieces: string[] = [];
    for (const chunk of chunks.splice(0)) {
      await work.giveWay();
      pieces.push(decoder.decode(chunk, { stream: true }));
    }
    return [...pieces, decoder.decode()].join("");
  } catch {
    throw unreadable("The body is not valid UTF-8.");
  }
}

function advance(parser: JsonParser): boolean {
  try {
    return parser.advance(STEP_CHARACTERS);
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    throw unreadable(`The body is not valid JSON: ${error.message}.`);
  }
}

/** Reads a body in slices, and reserves the memory that it takes once it is parsed. */
export async function readJson(
  request: Request,
  { maxBytes, memory, freeForm: names }: JsonLimits,
): Promise<Json | undefined> {
  const { chunks, size } = await readChunks(request, maxBytes);
  if (size === 0) return undefined;
  const isSmall = size <= SMALL_BYTES;
  await memory.open(isSmall ? "requests" : "large requests", HEAP_EXPECTED * size);
  memory.use(HEAP_AS_READ * size);

  const work = LongWork.inRequest();
  const freeForm = names && !isSmall ? { names, maxValues: MAX_FREE_VALUES } : undefined;
  const parser = new JsonParser(await decode(chunks, isSmall, work), { freeForm });
  for (let counted = 0; ; await work.giveWay()) {
    const isDone = advance(parser);
    if (parser.values - parser.freeValues > MAX_VALUES) {
      const message = `The body has more than ${MAX_VALUES.toLocaleString("en")} JSON values outside free-form fields. A batch has at most 1,000 items`;
      throw invalid([{ path: "", message }]);
    }
    memory.use((parser.values - counted) * VALUE_BYTES);
    counted = parser.values;
    if (isDone) break;
  }
  // Validating is one more slice.
  await work.giveWay();
  return parser.result;
}
