import type { Span } from "@/lib/pii/types";

/** A text to look for. `key` is the name of the attribute that has it, which a flag must follow. */
export type Word = { text: string; key?: string; isFlag?: boolean };

/** A text's letters and digits, without case or accents. `places` has the source of each. */
type Skeleton = { letters: string; places: Span[] };

// A point or a comma between digits is part of a number, so it is kept.
const LETTER = /[\p{L}\p{N}]\p{M}*|(?<=\d)[.,](?=\d)/gu;
// A state, a country or an answer can be spelled like one of these, and every sentence has some.
const EVERYDAY_WORDS = new Set(
  `a i an as at be by do if in is it me my no of on or so to up us we all and any are can for has
   new not per the was none de du el en es et la le ou se si un y der die und`.split(/\s+/),
);
const SHORTEST_WITH_PLURAL = 4;

function skeletonOf(text: string): Skeleton {
  const skeleton: Skeleton = { letters: "", places: [] };
  for (const { 0: letter, index: start } of text.matchAll(LETTER)) {
    const plain = letter.normalize("NFKD").toUpperCase().toLowerCase().replace(/\p{M}/gu, "");
    const place = { start, end: start + letter.length };
    skeleton.letters += plain;
    for (let count = plain.length; count > 0; count -= 1) skeleton.places.push(place);
  }
  return skeleton;
}

/** Whether a word can begin or end here. In scripts with no case there are often no spaces, so there any place counts. */
function isEdge(text: string, at: number): boolean {
  const before = text.slice(Math.max(0, at - 3), at).replace(/\p{M}/gu, "");
  const after = text.slice(at, at + 2);
  if (/\p{N}$/u.test(before) && /^[.,]?\p{N}/u.test(after)) return false;
  if (/\d[.,]$/.test(before) && /^\d/.test(after)) return false;
  if (/\p{Ll}$/u.test(before)) return !/^\p{Ll}/u.test(after);
  return !/\p{Lu}$/u.test(before) || !/^\p{LC}/u.test(after) || /^\p{Lu}\p{Ll}/u.test(after);
}

/** "OR" is Oregon, and so is "or" in `state: or`. Elsewhere "or" is a word like any other. */
function isMeant(text: string, { start, end }: Span, word: Word, followsKey: boolean): boolean {
  const written = text.slice(start, end);
  const before = text.slice(Math.max(0, start - 8), start);
  if (followsKey && !/\p{L},? $/u.test(before)) return true;
  if (written === text || (!/\s/.test(text) && written === word.text)) return true;
  const opensSentence = /(?:^|[.!?:] )$/.test(before) && /^ \p{Ll}/u.test(text.slice(end, end + 2));
  if (written === written.toLowerCase() || (written.length === 1 && opensSentence)) return false;
  return written === word.text || written === written.toUpperCase();
}

/** Finds each word where it stands by itself, whatever its case, accents, spaces and punctuation. */
export function wordFinder(words: Word[]): (text: string) => Span[] {
  const needles = words
    .map((word) => ({
      word,
      needle: skeletonOf(word.text).letters,
      key: skeletonOf(word.key ?? "").letters,
    }))
    .filter(({ needle }) => needle !== "");
  return (text) => {
    const { letters, places } = skeletonOf(text);
    const spans: Span[] = [];
    for (const { word, needle, key } of needles) {
      for (let at = letters.indexOf(needle); at >= 0; at = letters.indexOf(needle, at + 1)) {
        const start = places[at]?.start ?? 0;
        const end = places[at + needle.length - 1]?.end ?? 0;
        const followsKey = key !== "" && [key, `${key}is`].some((cue) => letters.endsWith(cue, at));
        const isPlural =
          needle.length >= SHORTEST_WITH_PLURAL && text[end] === "s" && isEdge(text, end + 1);
        if (!(followsKey || isEdge(text, start)) || !(isPlural || isEdge(text, end))) continue;
        const isQuoted = word.isFlag
          ? followsKey && !/^(?:no|yes) \p{L}/iu.test(text.slice(start, end + 2))
          : !EVERYDAY_WORDS.has(needle) || isMeant(text, { start, end }, word, followsKey);
        if (isQuoted) spans.push({ start, end });
      }
    }
    return spans;
  };
}
