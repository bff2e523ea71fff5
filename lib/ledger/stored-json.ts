import { JsonText } from "./json-text";
import { JsonParser, JsonSyntaxError, MAX_JSON_DEPTH } from "./parse-json";

/** Kairn puts a few levels of its own around what was sent. */
const MAX_STORED_DEPTH = 2 * MAX_JSON_DEPTH;

/**
 * Stored JSON, ready to be written into an answer as it is. Whoever can edit the database could
 * otherwise add members to the answer, or break it, so any other text is shown as a string.
 */
export function storedJson(text: string | null): JsonText | string | null {
  if (text === null) return null;
  try {
    new JsonParser(text, { maxDepth: MAX_STORED_DEPTH, checkOnly: true }).advance();
  } catch (error) {
    if (error instanceof JsonSyntaxError) return text;
    throw error;
  }
  // In valid JSON a line end can only stand between values.
  return new JsonText(text.replace(/[\r\n]/g, " "));
}
