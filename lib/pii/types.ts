export const PII_TYPES = [
  "SSN",
  "EMAIL",
  "PHONE",
  "CREDIT_CARD",
  "IP_ADDRESS",
  "DOB",
  "IBAN",
  "SECRET",
] as const;

export type PiiType = (typeof PII_TYPES)[number];

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** A stretch of text in UTF-16 code units. `end` is exclusive. */
export type Span = { readonly start: number; readonly end: number };

export type Find = Span & { readonly name: PiiType };

/** What a JSON key says that its value is, when that is something harmless. */
export type Hint = "id" | "version" | undefined;

/** Numbers, each with the text around it, in which no word speaks of a phone. It lasts for one text. */
export type Uncued = Set<string>;

/** Returns its finds in order, with no overlap. `whole` is the text with nothing covered. */
export type Finder = (text: string, hint: Hint, whole: string, uncued?: Uncued) => Span[];
