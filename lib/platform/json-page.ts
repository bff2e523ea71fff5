import type { Listed } from "./database/listing";

/** Gives the next piece of an answer, and nothing at its end. */
export type NextPiece = () => Promise<string | undefined>;

/** An answer's JSON: whole where it is small, and else piece by piece. */
export type JsonPage = string | NextPiece;

/** `opening`, then what `middle` gives, then `closing`. */
export function framed(opening: string, middle: NextPiece, closing: () => string): NextPiece {
  let stage: "opening" | "middle" | "over" = "opening";
  return async () => {
    if (stage === "over") return undefined;
    if (stage === "opening") {
      stage = "middle";
      return opening;
    }
    const piece = await middle();
    if (piece !== undefined) return piece;
    stage = "over";
    return closing();
  };
}

/** The items of a JSON list, for rows that come some at a time. */
export function listItems<Row>(
  readMore: () => Promise<Row[]>,
  jsonOf: (row: Row) => string,
  separator = ",",
): NextPiece {
  let before = "";
  return async () => {
    const rows = await readMore();
    if (rows.length === 0) return undefined;
    const piece = before + rows.map(jsonOf).join(separator);
    before = separator;
    return piece;
  };
}

/** An object with the rows under `name`, and then the members of `rest`, which has some. */
export function jsonPage<Row>(
  name: string,
  listed: Listed<Row>,
  jsonOf: (row: Row) => string,
  rest: object,
): JsonPage {
  const [opening, closing] = [`{"${name}":[`, `],${JSON.stringify(rest).slice(1)}`];
  if ("rows" in listed) return opening + listed.rows.map(jsonOf).join(",") + closing;
  return framed(opening, listItems(listed.readMore, jsonOf), () => closing);
}
