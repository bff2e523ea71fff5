import { fullRedactor } from "@/lib/audit/full-redactor";
import { wordsOf } from "@/lib/connectors/personal-columns";
import type { Json } from "@/lib/ledger/json";
import { isMarker, marker } from "@/lib/pii/markers";
import type { Redactor } from "@/lib/pii/redactor";
import type { Span } from "@/lib/pii/types";
import { numberFinder, sizesOf } from "./find-numbers";
import { type Word, wordFinder } from "./find-words";

/** What is known of the person behind a trace. */
export type Known = {
  customerId: string;
  name?: string | null;
  email?: string | null;
  attributes: Json[];
};

export type Mask = {
  /** For free text: takes out who the customer is and every value of their attributes. */
  text(text: string): string;
  /** For an offer's id, which may share a word with an attribute, as `gold-card` does with a tier. */
  id(text: string): string;
  /** Whether a feature's weight seems to be the customer's own value, sent in the wrong place. */
  isAttribute(weight: number, feature: string): boolean;
};

type Attribute = { key: string; value: string | number | boolean };

const MAX_TEXT = 2000;
const SHORTEST_NAME = 4;
const MAX_DATES = 50;
const IN_HUNDREDTHS = /\b(?:cents?|pence|minor|percent(?:age)?|pct)\b/;
/** Words that many names share, whatever they are about. */
const FILLER = /^(?:has|is|in|of|per|n|no|num|number|count|total|flag|last|customer)$/;
const DATE_FORMATS = ["en-US", "en-GB", "de", "fr", "es"].flatMap((locale) =>
  (["numeric", "2-digit", "short", "long"] as const).map((month) => {
    const day = month === "2-digit" ? month : "numeric";
    return new Intl.DateTimeFormat(locale, { year: "numeric", month, day, timeZone: "UTC" });
  }),
);

function attributesIn(value: Json | undefined, key = ""): Attribute[] {
  if (value === undefined || value === null) return [];
  if (typeof value !== "object") return [{ key, value }];
  if (Array.isArray(value)) return value.flatMap((item) => attributesIn(item, key));
  return Object.entries(value).flatMap(([name, member]) => attributesIn(member, name));
}

function numbersOf({ key, value }: Attribute): number[] {
  if (typeof value === "boolean") return [];
  const sizes = typeof value === "number" ? [Math.abs(value)] : sizesOf(value);
  return IN_HUNDREDTHS.test(wordsOf(key)) ? sizes.flatMap((size) => [size, size / 100]) : sizes;
}

function flagsOf({ key, value }: Attribute): Word[] {
  const spellings = typeof value === "boolean" ? [String(value), value ? "yes" : "no"] : [];
  return spellings.map((text) => ({ text, key, isFlag: true }));
}

/** The days that these ISO 8601 values name, as people write them. */
function writtenDates(words: Word[]): Word[] {
  const days = words.flatMap(({ text }) => /^\d{4}-\d\d-\d\d/.exec(text)?.[0] ?? []);
  return [...new Set(days)]
    .filter((day) => !Number.isNaN(Date.parse(day)))
    .slice(0, MAX_DATES)
    .flatMap((day) => [day, ...DATE_FORMATS.map((format) => format.format(new Date(day)))])
    .map((text) => ({ text }));
}

/** The text is cut last, since half of a value is not found. */
function hiding(...finders: ((text: string) => Span[])[]): (text: string) => string {
  return (whole) => {
    const text = whole.slice(0, 2 * MAX_TEXT);
    const hidden = new Array<boolean>(text.length).fill(false);
    for (const { start, end } of finders.flatMap((find) => find(text)))
      hidden.fill(true, start, end);
    const mark = (at: number): string => (hidden[at - 1] ? "" : marker("CUSTOMER"));
    return hidden
      .slice(0, MAX_TEXT)
      .map((isHidden, at) => (isHidden ? mark(at) : text.charAt(at)))
      .join("")
      .toWellFormed();
  };
}

/** Weights such as 1 or 0.35 often equal some attribute by chance. One of three digits doesn't. */
const isDistinctive = (size: number): boolean => String(size).replace(/^[0.]+|\./g, "").length >= 3;

function namesAlike(feature: string, key: string): boolean {
  const words = wordsOf(feature).split(" ");
  const ofKey = wordsOf(key).split(" ");
  const telling = ofKey.filter((word) => !FILLER.test(word));
  return (telling.length > 0 ? telling : ofKey).some((word) => words.includes(word));
}

/**
 * A policy reason is free text and may quote the customer's data, which no detector can know. So
 * the values that Kairn holds of them are looked for, after the redactor has had the text.
 */
export function maskFor(own: Redactor, { customerId, name, email, attributes }: Known): Mask {
  const redact = fullRedactor(own);
  const nameParts = name?.split(/[\s,]+/).filter((part) => part.length > 1) ?? [];
  const names = [customerId, name ?? "", email ?? "", ...nameParts].map((text) => ({ text }));
  const values = attributesIn(attributes).map((one) => ({ ...one, sizes: numbersOf(one) }));
  const texts = values.flatMap(({ key, value }) =>
    typeof value === "string" ? { key, text: value.slice(0, MAX_TEXT) } : [],
  );
  // What the redactor leaves of a value that it changes in part must be found as well.
  const remains = texts.flatMap(({ text }) => {
    const left = redact(text);
    return left === text || isMarker(left) ? [] : { text: left };
  });
  const hideAll = hiding(
    wordFinder([
      ...names,
      ...texts,
      ...remains,
      ...values.flatMap(flagsOf),
      ...writtenDates(texts),
    ]),
    numberFinder(values.flatMap(({ sizes }) => sizes)),
  );
  const hideNames = hiding(wordFinder(names.filter(({ text }) => text.length >= SHORTEST_NAME)));
  return {
    text: (text) => hideAll(redact(text)),
    id(text) {
      const hidden = hideAll(redact(text));
      return /\s/.test(text) || isMarker(hidden) ? hidden : hideNames(redact(text));
    },
    isAttribute(weight, feature) {
      const size = Math.abs(weight);
      const equal = size === 0 ? [] : values.filter(({ sizes }) => sizes.includes(size));
      return equal.some(({ key }) => isDistinctive(size) || namesAlike(feature, key));
    },
  };
}
