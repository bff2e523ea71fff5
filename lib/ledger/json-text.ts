import type { Json } from "./json";

/**
 * One valid JSON value, kept as text on one line. Parsed, JSON can take over twenty times the
 * memory of its text, so what Kairn only passes on stays like this.
 */
export class JsonText {
  constructor(readonly text: string) {}

  /** Keeps `JSON.stringify` right, at the cost of parsing. `objectJson` avoids that. */
  toJSON(): Json {
    return JSON.parse(this.text);
  }
}

/** `JSON.stringify` for an object of which some members, though none deeper in, are `JsonText`. */
export function objectJson(object: object): string {
  if (!Object.values(object).some((value) => value instanceof JsonText)) {
    return JSON.stringify(object);
  }
  let members = "";
  for (const [key, value] of Object.entries(object)) {
    if (value === undefined) continue;
    members += `${members && ","}${JSON.stringify(key)}:${valueJson(value)}`;
  }
  return `{${members}}`;
}

export function valueJson(value: unknown): string {
  return value instanceof JsonText ? value.text : JSON.stringify(value);
}
