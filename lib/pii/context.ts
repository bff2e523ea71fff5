import { matchAt } from "./spans";
import type { Hint, Span } from "./types";

type Cue = { test(words: string): boolean };

const REACH_BEFORE = 64;
const REACH_AFTER = 32;
const CAMEL_HUMP = /(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/g;
const HAS_HUMP = /[a-z][A-Z]|[A-Z]{2}[a-z]{2}/;
// A lone space is already right, and replacing it would cost more than all the rest.
const NOT_WORDS = /[^\p{L}\p{M}\d]{2,}|[^\p{L}\p{M}\d ]/gu;

const WORD_CHARACTER = /[\p{L}\p{M}\d]/u;
const [UNKNOWN, KEPT, CHANGED] = [0, 1, 2];
/** For each UTF-16 code unit, whether `toWords` leaves it as it is. It fills as units are met. */
const fates = new Uint8Array(1 << 16);

function isOneLowerCaseWord(text: string): boolean {
  for (let at = 0; at < text.length; at += 1) {
    const unit = text.charCodeAt(at);
    if (fates[unit] === UNKNOWN) {
      const character = text.charAt(at);
      const isKept = WORD_CHARACTER.test(character) && character.toLowerCase() === character;
      fates[unit] = isKept ? KEPT : CHANGED;
    }
    if (fates[unit] === CHANGED) return false;
  }
  return true;
}

/** Lower-case words with one space between them: `homePhone_No.` becomes `home phone no`. */
export function toWords(text: string): string {
  // Unicode's classes and cases are slow to look up outside Latin-1.
  if (isOneLowerCaseWord(text)) return text;
  const parted = HAS_HUMP.test(text) ? text.replace(CAMEL_HUMP, " ") : text;
  return parted.toLowerCase().replace(NOT_WORDS, " ").trim();
}

export function wordsBefore(text: string, { start }: Span): string {
  return toWords(text.slice(Math.max(0, start - REACH_BEFORE), start));
}

export function wordsAfter(text: string, { end }: Span): string {
  return toWords(text.slice(end, end + REACH_AFTER));
}

/** The span with all that `wordsBefore` and `wordsAfter` read, unless the text's edge cuts it short. */
export function surroundings(text: string, { start, end }: Span): string | undefined {
  const isWhole = start >= REACH_BEFORE && end + REACH_AFTER <= text.length;
  return isWhole ? text.slice(start - REACH_BEFORE, end + REACH_AFTER) : undefined;
}

const either = (words: string): string => words.trim().split(/\s+/).join("|").replaceAll("_", " ");

/** A cue is a list of patterns for whole words, in which `_` stands for a space. */
export const cueAnywhere = (words: string): RegExp =>
  new RegExp(`(?:^| )(?:${either(words)})(?: |$)`);

export const cueAtStart = (words: string): RegExp => new RegExp(`^(?:${either(words)})(?: |$)`);

const LINKS = "number|num|nbr|no|nr|n|is|was|of|are|the|my|new|old|value|it|s";

/** The cue is the last thing said, but for links such as "number is". */
export function cueAtEnd(words: string): Cue {
  // Read backwards from the end, the pattern is tried once and not at every word.
  const pattern = new RegExp(`(?<=(?:^| )(?:${either(words)})(?: (?:${LINKS})){0,4})`, "y");
  return { test: (text) => matchAt(pattern, text, text.length) !== null };
}

const NAMES_SOMETHING_ELSE = cueAtEnd(`
  ids? uid pid tid uuid sid orders? invoices? tickets? ref reference tracking shipment parcel
  transaction txn trace span request job build run case sku part serial batch seq sequence po
  offset cursor size bytes length count total amount price balance ports? version rev revision
  timestamp ts epoch time duration isbn ean upc gtin imei iccid hash checksum nonce seed code
  error errno inode block zip postcode license licence range rows? lines? snowflake channel guild
`);

/** Whether the words just before a number, or else its JSON key, call it an id or a quantity. */
export function namedAsHarmless(before: string, hint: Hint): boolean {
  return before === "" ? hint !== undefined : NAMES_SOMETHING_ELSE.test(before);
}
