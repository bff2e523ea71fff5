import { namedAsHarmless, surroundings, wordsAfter, wordsBefore } from "./context";
import { DASH, digitsOf, NUMBER_END, NUMBER_START, SPACE } from "./digits";
import {
  LABELS_A_PHONE,
  LEADS_TO_A_PHONE,
  NAMES_A_PHONE,
  PERSONAL_VOICE,
  SUGGESTS_A_PHONE,
  UNIT,
} from "./phone-cues";
import { findSpans, matchAt } from "./spans";
import type { Hint, Span, Uncued } from "./types";

const GAP = `(?:[${SPACE}]?[${DASH}/][${SPACE}]?|[${SPACE}.])`;
const AREA = String.raw`\((?:\+ ?)?\d{1,5}(?:[ \-]\d{1,4})?\)`;
const EXTENSION = String.raw`(?:,? ?(?:x|ext\.?|extension|poste|ramal|доб\.?|#) ?\d{1,6})`;
const ENDING = `(${EXTENSION})?${NUMBER_END}`;

// A run of digit groups. Each part is bounded, so one attempt takes constant time.
const CANDIDATE = new RegExp(
  String.raw`(?=[\d(+%])(?<!\d)${NUMBER_START}((?:\+ ?|%2B)?(?:${AREA}${GAP}?)?\d{1,15}(?:(?:${GAP}?${AREA}${GAP}?|${GAP})\d{1,12}){0,7})${ENDING}`,
  "gi",
);
const NORTH_AMERICAN = new RegExp(
  String.raw`(?=[\d(+])(?<!\d)${NUMBER_START}(?:(?:\+|00)?1[ .\-]?)?(?:\(\d{3}\)[ \-]?\d{3}[ .${DASH}]|\d{3}[${DASH}]\d{3}[${DASH}]|\d{3}\.\d{3}\.)\d{4}${ENDING}`,
  "gi",
);

// `+ 293 1149 546` is how Apache logs a kept-alive connection and its sizes.
const INTERNATIONAL = /^(?:\(?\+|\(\+ |\+ (?=\d\d?\D)|%2B)\(?[1-9]/i;
const BRACKETED_AREA = /^(?:\d{1,4}\D?)?\(\d{2,5}\)\D?\d{2,5}\D?\d{2}/;
const TRUNK_PREFIX = /^0(?:[1-9]\d{0,3}|0[1-9]\d{0,2})(?:\D{1,3}\d{2,8}){1,5}$/;
// An HTTP status with two sizes after it has this shape too.
const SPACED_TEN = /^(?![2-5]0\d \d+ )[2-9]\d\d \d{3}[ -]\d{4}$/;

const DATE =
  /(?:^|\s)(?:(?:19|20)\d\d([-/. ])[01]?\d\1[0-3]?\d|[0-3]?\d([-/. ])[0-3]?\d\2(?:19|20)\d\d)(?:\D|$)/;
const OTHER_NUMBERS = [
  /^[+-]?\d+\.\d+$/,
  /^\d{1,3}(?:\.\d{1,3}){3}$/,
  /^[1-9]\d{0,2}(?:[ .]\d{3})*[ .]000$/,
  /^(?:19|20)\d\d ?[-–/] ?(?:19|20)\d\d$/,
  /^[1-9](?:[ .]\d{3}){2,}$/,
  /^(?:\d+00 ){2,}\d+00$/,
  /^\d{5}-\d{4}$/,
  /^1[2-9]\d{8}(?:\d{3})?$/,
  /^\d\d?[-/.]\d\d?[-/.]\d\d \d+$/,
  / \d+\.\d+$|^\d+\.\d+ /,
];
const OTHER_NUMBER = new RegExp(OTHER_NUMBERS.map(({ source }) => source).join("|"));
const CURRENCY_OR_PATH = /(?<=[$€£¥₹] ?|\/[\w.-]{1,32}\/)(?!\+)/y;
const LIST_SEPARATOR = /^\s?(?:[,;/|]|,? ?(?:or|and|to)|->)?\s?$/;

const LINE_START = /(?<=(?:^|\n|\\n)(?:[TPMF][:.] ?)?)/y;
const LINE_END = /[ \r]?(?:\n|\\n|$)/y;
const EMAIL_AFTER =
  /\)?(?:[\s,;|]{1,3}| or )(?:[\w-]{1,6}: ?)?<?(?:[^\s@,;|]{1,64}@\w|\[REDACTED:EMAIL\])/y;
const EMAIL_BEFORE = /(?<=(?:@[\w.-]{4,64}|\[REDACTED:EMAIL\])>?(?:\s?[,;|\n]\s?| or ))/y;

type Candidate = Span & {
  readonly number: string;
  readonly hasExtension: boolean;
  /** It follows a phone, with only a comma or the like between them. */
  readonly inList: boolean;
};

/** In a signature or a row of contacts, a phone has a line of its own or stands by an email. */
function inContactDetails(whole: string, { start, end }: Span, grouped: boolean): boolean {
  if (matchAt(EMAIL_AFTER, whole, end) || matchAt(EMAIL_BEFORE, whole, start)) return true;
  if (!grouped || end - start === whole.length) return false;
  return matchAt(LINE_START, whole, start) !== null && matchAt(LINE_END, whole, end) !== null;
}

function isPhone(text: string, candidate: Candidate, hint: Hint, whole: string): boolean {
  const { number } = candidate;
  const digits = digitsOf(number).length;
  const grouped = digits < number.length;
  // Two phones with only a space between them make one long run.
  if (digits < 6 || digits > (grouped ? 26 : 17) || (grouped && DATE.test(number))) return false;
  const looksOtherwise = OTHER_NUMBER.test(number);
  if (INTERNATIONAL.test(number) && digits >= 9 && !looksOtherwise) return true;

  const before = wordsBefore(text, candidate);
  if (NAMES_A_PHONE.test(before)) return !UNIT.test(wordsAfter(text, candidate));
  if (digits < 7 || digits > 15 || looksOtherwise || namedAsHarmless(before, hint)) return false;
  const after = wordsAfter(text, candidate);
  if (UNIT.test(after) || matchAt(CURRENCY_OR_PATH, text, candidate.start)) return false;
  if (candidate.inList || LABELS_A_PHONE.test(after) || LEADS_TO_A_PHONE.test(before)) return true;

  if (BRACKETED_AREA.test(number) && digits >= 8) return true;
  if (TRUNK_PREFIX.test(number) && digits >= 9 && digits <= 14) return true;
  if (candidate.hasExtension && digits >= 10) return true;
  const usualLength = digits >= 9 && digits <= 12;
  if ((grouped || usualLength) && inContactDetails(whole, candidate, grouped)) return true;
  const near = (cue: RegExp): boolean => cue.test(before) || cue.test(after);
  if (grouped) {
    return (
      SPACED_TEN.test(number) || near(SUGGESTS_A_PHONE) || (usualLength && near(PERSONAL_VOICE))
    );
  }
  return digits <= 12 && (number.startsWith("0") || near(PERSONAL_VOICE)) && near(SUGGESTS_A_PHONE);
}

const PLAIN_RUN = /^\d+$/;
const MAY_HAVE_WORDS = /[A-Za-z\u00aa-\uffff]/;
const MAX_UNCUED = 50_000;

/**
 * A plain run of digits is a phone only if something beside it says so. This rules out the rest
 * cheaply, since a long text can hold tens of thousands of them, and is read in several passes.
 */
function lacksAnyCue(text: string, candidate: Candidate, whole: string, uncued: Uncued): boolean {
  const { number, inList, hasExtension } = candidate;
  if (inList || hasExtension || !PLAIN_RUN.test(number)) return false;
  if (number.length >= 9 && inContactDetails(whole, candidate, false)) return false;
  const around = surroundings(text, candidate);
  if (around === undefined) return false;
  if (!MAY_HAVE_WORDS.test(around) || uncued.has(around)) return true;
  const [before, after] = [wordsBefore(text, candidate), wordsAfter(text, candidate)];
  if (NAMES_A_PHONE.test(before) || LEADS_TO_A_PHONE.test(before) || LABELS_A_PHONE.test(after)) {
    return false;
  }
  if (SUGGESTS_A_PHONE.test(before) || SUGGESTS_A_PHONE.test(after)) return false;
  if (uncued.size < MAX_UNCUED) uncued.add(around);
  return true;
}

/** Numbers in any country's spelling. Most can't be validated, so shape and context decide. */
export function findPhones(text: string, hint: Hint, whole: string, uncued?: Uncued): Span[] {
  let previousEnd = Number.NEGATIVE_INFINITY;
  return findSpans(text, CANDIDATE, (span, [, run = "", extension]) => {
    if (run.length < 6) return false;
    // A date that follows a number is read as more of its groups.
    const dateAt = run.includes(" ") ? run.search(DATE) : -1;
    const number = dateAt > 0 ? run.slice(0, dateAt) : run;
    const { start } = span;
    const end = dateAt > 0 ? start + dateAt : span.end;
    const inList = start - previousEnd <= 6 && LIST_SEPARATOR.test(text.slice(previousEnd, start));
    const candidate = { start, end, number, hasExtension: extension !== undefined, inList };
    if (uncued && lacksAnyCue(text, candidate, whole, uncued)) return false;
    if (!isPhone(text, candidate, hint, whole)) return false;
    previousEnd = end;
    return { start, end };
  });
}

/** These spellings are plain enough to be picked out of a longer run of numbers. */
export function findNorthAmericanPhones(text: string, hint: Hint): Span[] {
  return findSpans(text, NORTH_AMERICAN, (span) => {
    const before = wordsBefore(text, span);
    return !namedAsHarmless(before, hint) || NAMES_A_PHONE.test(before);
  });
}
