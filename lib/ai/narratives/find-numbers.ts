import type { Span } from "@/lib/pii/types";

/** One way to read a written number. `step` is the worth of its last digit. */
type Reading = { size: number; step: number; significant: number };

const NUMBER = /(?:(?<![\p{L}\d.])\.(?=\d))?\d+(?:[.,'’]\d+|[ \u00a0\u202f\u2009]\d{3}(?!\d))*/gu;
const SPACE = /[ \u00a0\u202f\u2009]/;
const GROUPED = /^[1-9]\d{0,2}(?:(\D)(?:\d{2,3}\1)*\d{3})$/;
const UNITS: [after: RegExp, factor: number][] = [
  [/^[\s\p{Cf}]{0,2}(?:[%％٪]|per ?cent|pct|pro[zc]ent|pour ?cent|por ?c[i]?ento)/iu, 1e-2],
  [/^ ?(?:bps?|basis points?)\b/i, 1e-4],
  [/^ ?(?:k|thousand|tsd|mil)\b/i, 1e3],
  [/^ ?[万萬]/, 1e4],
  [/^ ?lakhs?\b/i, 1e5],
  [/^ ?(?:m|mm|mn|mio|million(?:s|en)?)\b/i, 1e6],
  [/^ ?(?:cr|crores?)\b/i, 1e7],
  [/^ ?(?:bn?|billions?|mrd)\b/i, 1e9],
];

/** Unicode keeps each script's digits in a run of ten, from zero up. */
function asciiDigit(digit: string): string {
  let value = 0;
  while (/\p{Nd}/u.test(String.fromCharCode(digit.charCodeAt(0) - value - 1))) value += 1;
  return String(value % 10);
}

/** Other scripts' digits and separators as ASCII ones, with every offset where it was. */
function inAscii(text: string): string {
  return text
    .replace(/(?![0-9\u{10000}-\u{10ffff}])\p{Nd}/gu, asciiDigit)
    .replace(/(?<=\d)[٫．](?=\d)/g, ".")
    .replace(/(?<=\d)[٬，](?=\d)/g, ",");
}

/** `1.234` has two readings, since locales differ in which mark is the decimal one. */
function readingsOf(written: string): Reading[] {
  const [, whole, fraction] = /^(.*)[.,](\d+)$/s.exec(written) ?? [];
  const ways = [[written, ""], ...(fraction ? [[whole || "0", fraction]] : [])];
  return ways.flatMap(([before = "", after = ""]) => {
    if (!/^\d+$/.test(before) && !GROUPED.test(before)) return [];
    const digits = before.replace(/\D/g, "");
    return {
      size: Number(`${digits}.${after}`),
      step: 10 ** -after.length,
      significant: (digits + after).replace(/^0+/, "").length,
    };
  });
}

/** A rounded number counts from two digits on, or every "1" would stand for 0.87. */
function standsFor({ size, step, significant }: Reading, value: number): boolean {
  const above = (value - size) / step;
  if (Math.abs(above) < 1e-6) return true;
  const isRounded = significant >= 2 && Math.abs(above) <= 0.500001;
  const isCutOff = significant >= 3 && above > 0 && above < 0.999999;
  return isRounded || isCutOff;
}

/** 1, and the factor of a unit such as % or k that stands beside the number. */
function factorsAt(text: string, { start, end }: Span): number[] {
  const after = text.slice(end, end + 16);
  // Turkish puts the sign first.
  const percent = /[%٪]/.test(text.charAt(start - 1)) ? [1e-2] : [];
  return [1, ...percent, ...UNITS.filter(([unit]) => unit.test(after)).map(([, factor]) => factor)];
}

/** The sizes that a text such as `$1,234.50` or `87%` can mean. None where it is no lone number. */
export function sizesOf(given: string): number[] {
  const text = inAscii(given);
  const [found, ...others] = text.length > 40 ? [] : text.matchAll(NUMBER);
  const isWordOrCode = /\p{L}{4}|^\p{L}{1,2}-?\d/u.test(text);
  if (!found || others.length > 0 || isWordOrCode) return [];
  const factors = factorsAt(text, { start: found.index, end: found.index + found[0].length });
  return readingsOf(found[0]).flatMap(({ size }) => factors.map((factor) => size * factor));
}

/** Finds these numbers however they are written: with or without a sign, grouped, rounded or scaled. */
export function numberFinder(values: number[]): (text: string) => Span[] {
  const sizes = [...new Set(values.map(Math.abs))];

  function find(text: string, written: string, start: number): Span[] {
    const span = { start, end: start + written.length };
    const readings = readingsOf(written);
    const scaled = factorsAt(text, span).flatMap((factor) =>
      readings.map((one) => ({ ...one, size: one.size * factor, step: one.step * factor })),
    );
    if (scaled.some((reading) => sizes.some((size) => standsFor(reading, size)))) return [span];
    // It may be a list of numbers instead. A decimal fraction is none.
    const isList = written.includes(",") && (readings.length === 0 || /^\d{3},/.test(written));
    const mark = SPACE.test(written) ? SPACE : isList ? /,/ : undefined;
    if (!mark) return [];
    let at = start;
    return written.split(mark).flatMap((part) => {
      at += part.length + 1;
      return find(text, part, at - part.length - 1);
    });
  }

  return (given) => {
    const text = inAscii(given);
    return [...text.matchAll(NUMBER)].flatMap((found) => find(text, found[0], found.index));
  };
}
