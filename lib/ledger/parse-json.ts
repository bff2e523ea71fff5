import { addMember, type Json, type JsonObject, storableText } from "./json";
import { JsonText } from "./json-text";

export const MAX_JSON_DEPTH = 64;

export class JsonSyntaxError extends Error {
  constructor(
    readonly reason: string,
    /** Offset into the text, in UTF-16 code units. */
    readonly position: number,
  ) {
    super(`${reason} at position ${position}`);
    this.name = "JsonSyntaxError";
  }
}

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const [TAB, LF, CR, SPACE] = [0x09, 0x0a, 0x0d, 0x20];
const [QUOTE, COMMA, COLON, BACKSLASH] = [0x22, 0x2c, 0x3a, 0x5c];
const [OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = [0x5b, 0x5d, 0x7b, 0x7d];
const [LETTER_F, LETTER_N, LETTER_T] = [0x66, 0x6e, 0x74];

/** Members that may hold anything. A large one is given as `JsonText`. */
export type FreeForm = {
  names: readonly string[];
  /** A member of more values than this isn't built. Its text is then as it was sent. */
  maxValues: number;
};

/** A free-form member of up to this many values stays parsed. */
const FEW_VALUES = 256;

type ParserOptions = {
  maxDepth?: number;
  freeForm?: FreeForm;
  /** Checks the text and counts its values, but builds nothing. */
  checkOnly?: boolean;
};

/** An array or object that is still open. `key` names the member that is being read. */
type Open = { container: Json[] | JsonObject; isArray: boolean; key: string };

/** `parseJson` in steps, so that its caller can let other work run in between. */
export class JsonParser {
  /** Set once `advance` has returned true. With `freeForm`, members may be `JsonText`. */
  result: Json = null;
  /** The values that `result` holds so far, of which `freeValues` are inside free-form members. */
  values = 0;
  freeValues = 0;
  private at = 0;
  private readonly open: Open[] = [];
  private readonly maxDepth: number;
  private readonly freeForm: FreeForm | undefined;
  private building: boolean;
  /** Where the free-form member that is being read began. */
  private member: { at: number; depth: number; values: number } | undefined;

  constructor(
    private readonly text: string,
    { maxDepth = MAX_JSON_DEPTH, freeForm, checkOnly = false }: ParserOptions = {},
  ) {
    this.maxDepth = maxDepth;
    this.freeForm = freeForm;
    this.building = !checkOnly;
  }

  /** Reads on for about this many characters. True when the whole text has been read. */
  advance(characters: number = this.text.length): boolean {
    const until = this.at + characters;
    do {
      const value = this.nextValue();
      if (value !== undefined && this.place(value)) return true;
    } while (this.at <= until);
    return false;
  }

  private expected(what: string): never {
    const ended = this.at >= this.text.length;
    throw new JsonSyntaxError(`Expected ${what}${ended ? ", but the text ends" : ""}`, this.at);
  }

  /** Skips white space and returns the next code unit, or -1 at the end. */
  private peek(): number {
    const { text } = this;
    for (; this.at < text.length; this.at += 1) {
      const next = text.charCodeAt(this.at);
      if (next !== SPACE && next !== LF && next !== CR && next !== TAB) return next;
    }
    return -1;
  }

  private take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at += 1;
    return true;
  }

  /** A whole value, or undefined after opening an array or object that has something in it. */
  private nextValue(): Json | undefined {
    const next = this.peek();
    if (this.building || !this.member) this.count();
    if (next === QUOTE) return this.string();
    if (next === OPEN_BRACE || next === OPEN_BRACKET) return this.enter(next === OPEN_BRACKET);
    if (next === LETTER_T) return this.literal("true", true);
    if (next === LETTER_F) return this.literal("false", false);
    if (next === LETTER_N) return this.literal("null", null);
    return this.number();
  }

  private count(): void {
    this.values += 1;
    if (!this.member || !this.freeForm) return;
    this.freeValues += 1;
    if (this.values - this.member.values > this.freeForm.maxValues) this.building = false;
  }

  private enter(isArray: boolean): Json | undefined {
    const depth = this.open.length;
    if (depth >= this.maxDepth) {
      throw new JsonSyntaxError(`Nested deeper than ${this.maxDepth} levels`, this.at);
    }
    if (!this.member && this.freeForm?.names.includes(this.open.at(-1)?.key ?? "")) {
      this.member = { at: this.at, depth, values: this.values };
    }
    this.at += 1;
    const container = isArray ? [] : {};
    if (this.take(isArray ? CLOSE_BRACKET : CLOSE_BRACE)) return container;
    this.open.push({ container, isArray, key: isArray ? "" : this.key() });
    return undefined;
  }

  private key(): string {
    if (this.peek() !== QUOTE) this.expected("a key in double quotes");
    const key = this.string();
    if (!this.take(COLON)) this.expected("a colon");
    return key;
  }

  /** Adds a value to what is open, and closes all that ends after it. True at the text's end. */
  private place(read: Json): boolean {
    const { open } = this;
    for (let value = read; ; ) {
      if (this.member?.depth === open.length) value = this.endMember(this.member, value);
      if (open.length === 0) {
        if (this.peek() >= 0) this.expected("the end of the text");
        this.result = value;
        return true;
      }
      const outer = open[open.length - 1] as Open;
      const { container, isArray } = outer;
      if (this.building && isArray) (container as Json[]).push(value);
      else if (this.building) addMember(container as JsonObject, outer.key, value);
      if (this.take(COMMA)) {
        if (!isArray) outer.key = this.key();
        return false;
      }
      if (!this.take(isArray ? CLOSE_BRACKET : CLOSE_BRACE)) {
        this.expected(`a comma or a closing ${isArray ? "bracket" : "brace"}`);
      }
      open.pop();
      value = container;
    }
  }

  private endMember(start: { at: number; values: number }, value: Json): Json {
    const held = this.values - start.values;
    this.member = undefined;
    if (this.building && held <= FEW_VALUES) return value;
    const text = this.building ? JSON.stringify(value) : this.text.slice(start.at, this.at);
    this.building = true;
    this.values -= held;
    this.freeValues -= held;
    return new JsonText(text) as unknown as Json;
  }

  private literal(word: string, value: Json): Json {
    if (!this.text.startsWith(word, this.at)) this.expected("a value");
    this.at += word.length;
    return value;
  }

  private string(): string {
    const { text } = this;
    const start = this.at;
    let plain = true;
    for (let at = start + 1; at < text.length; at += 1) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        this.at = at + 1;
        return plain ? text.slice(start + 1, at) : this.unescape(start);
      }
      if (code === BACKSLASH) at += 1;
      if (code === BACKSLASH || code < 0x20 || code >= 0xd800) plain = false;
    }
    throw new JsonSyntaxError("A string is never closed", start);
  }

  private unescape(start: number): string {
    try {
      return storableText(JSON.parse(this.text.slice(start, this.at)));
    } catch {
      throw new JsonSyntaxError("A string has a bad escape or a raw control character", start);
    }
  }

  private number(): number | string {
    NUMBER.lastIndex = this.at;
    const match = NUMBER.exec(this.text) ?? this.expected("a value");
    const [sent, fraction, exponent] = match;
    this.at += sent.length;
    const value = Number(sent);
    const plainDigits = fraction === undefined && exponent === undefined;
    const fits = plainDigits ? Number.isSafeInteger(value) : Number.isFinite(value);
    // Adding 0 turns -0 into 0, as canonical JSON writes it.
    return fits ? value + 0 : sent;
  }
}

/**
 * Parses JSON into the form that is hashed. Unlike `JSON.parse` it loses nothing: an integer
 * beyond 2^53, or a number that overflows, becomes a string of the characters sent, and a
 * repeated key is numbered.
 */
export function parseJson(text: string, maxDepth: number = MAX_JSON_DEPTH): Json {
  const parser = new JsonParser(text, { maxDepth });
  parser.advance();
  return parser.result;
}
