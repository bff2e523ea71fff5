import { isEmail } from "@/lib/records/person";

const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");

/** Matches any of the names where it isn't part of a longer word or number. */
export function wholeWords(names: string[]): RegExp {
  const longestFirst = names.toSorted((one, other) => other.length - one.length);
  return new RegExp(
    `(?<![\\p{L}\\p{N}])(?:${longestFirst.map(literal).join("|")})(?![\\p{L}\\p{N}])`,
    "giu",
  );
}

/** What stands beside a whole cell of a CSV file, or a whole string of JSON. */
const CELL_EDGE = /["',;|\t\r\n]/;
const BEFORE_NUMBER = /[:[ ]/;
const AFTER_NUMBER = /[}\] ]/;
const IN_WORD = /[\p{L}\p{N}]/u;

export type TextSearch = {
  /** Whether an id may also stand as a JSON number, or in a cell that is padded with spaces. */
  bareIds: boolean;
};

/** An email counts anywhere. An id such as `30` counts only as a whole value. */
function occursIn(text: string, spelling: string, { bareIds }: TextSearch): boolean {
  const isEdge = (character: string, more: RegExp): boolean =>
    isEmail(spelling)
      ? !IN_WORD.test(character)
      : CELL_EDGE.test(character) || (bareIds && more.test(character));
  // An escaped line end before an email is a letter.
  const isAfterEscape = (at: number): boolean => isEmail(spelling) && text[at - 2] === "\\";
  for (let at = text.indexOf(spelling, 1); at > 0; at = text.indexOf(spelling, at + 1)) {
    const next = text[at + spelling.length];
    if (next === undefined) return false;
    const startsValue = isEdge(text[at - 1] ?? "", BEFORE_NUMBER) || isAfterEscape(at);
    if (startsValue && isEdge(next, AFTER_NUMBER)) return true;
  }
  return false;
}

/** A capital sigma becomes one of two letters, by its place in the word. */
const fold = (text: string): string => text.toLowerCase().replaceAll("ς", "σ");

/** A name as it is, and as JSON and CSV write it between quotes. */
function spellingsOf(name: string): string[] {
  const lower = fold(name);
  return [...new Set([lower, JSON.stringify(lower).slice(1, -1), lower.replaceAll('"', '""')])];
}

/** JSON may write any character as `\u00e9`, and a slash as `\/`. Many programs do. */
function unescaped(text: string): string {
  return text.replace(/\\u([0-9a-f]{4})|\\\//gi, (_, code?: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : "/",
  );
}

/** A letter with an accent, as two escapes. */
const LONGEST_LETTER = 12;

/** Which of the names a CSV or JSON text holds, in any letter case and however it is cut up. */
export async function findInText(
  pieces: AsyncIterable<string>,
  names: string[],
  search: TextSearch,
  betweenNames: () => Promise<void> = async () => {},
): Promise<Set<string>> {
  const wanted = new Map(names.map((name) => [name, spellingsOf(name)]));
  const longest = [...wanted.values()].flat().reduce((most, one) => Math.max(most, one.length), 0);
  const overlap = (2 + longest) * LONGEST_LETTER;
  const found = new Set<string>();
  let tail = "\n";
  async function look(piece: string): Promise<void> {
    const text = tail + piece;
    const plain = unescaped(text);
    const readings = [...new Set([text, plain, plain.normalize("NFC")])].map(fold);
    const occurs = (spelling: string): boolean =>
      readings.some((reading) => occursIn(reading, spelling, search));
    for (const [name, spellings] of wanted) {
      await betweenNames();
      if (!spellings.some(occurs)) continue;
      found.add(name);
      wanted.delete(name);
    }
    tail = text.slice(-overlap);
  }
  for await (const piece of pieces) {
    await look(piece);
    if (wanted.size === 0) return found;
  }
  await look("\n");
  return found;
}
