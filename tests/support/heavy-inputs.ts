// Inputs inside the documented limits that are costly to hold or to redact. The fault tests and
// the benchmark share them.

export const SMALL_HEAP = "--max-old-space-size=512";

/** 249 KB as text, and over 5 MB once it is parsed. */
export const EMPTY_OBJECTS = `[${Array(83_000).fill("{}")}]`;
export const LONG_TEXT = JSON.stringify("lorem ipsum ".repeat(16_500));

const repeatedTo250Kb = (piece) =>
  JSON.stringify(piece.repeat(Math.floor(250_000 / Buffer.byteLength(piece))));
/** Each pass of the redactor finds one phone in it, and so reveals the next. */
export const CUED_NUMBERS = repeatedTo250Kb("тел1234567");
export const BARE_NUMBERS = repeatedTo250Kb("1234567,");

/** Each `1,` becomes a marker ten times as long. The letter makes the text two bytes a character. */
export const GROWS_TENFOLD = `{"я":0,"password":[${Array(125_000).fill(1)}]}`;

/** The body of a batch. `metadata` is JSON, and `fields` gives each event's other members. */
export function batchOf(count, metadata, fields = () => ({})) {
  const event = (_, at) => {
    const others = JSON.stringify({ action: "update", entityType: "offer", ...fields(at) });
    return `${others.slice(0, -1)},"metadata":${metadata}}`;
  };
  return Buffer.from(`{"events":[${Array.from({ length: count }, event)}]}`);
}

export const BLANK_LINES = 16 << 20;

/** Two events, of which the second has no action, with 16 MiB of line ends between them. */
export function blankLinesFile(format, action = "update") {
  const [first, last] =
    format === "csv"
      ? [`action,entityType\n${action},offer`, ",offer"]
      : [`{"action":"${action}","entityType":"offer"}`, '{"entityType":"offer"}'];
  return Buffer.from(first + "\n".repeat(BLANK_LINES) + last);
}
