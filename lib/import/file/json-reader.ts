import { isJsonObject, type Json } from "@/lib/ledger/json";
import { JsonSyntaxError, MAX_JSON_DEPTH, parseJson } from "@/lib/ledger/parse-json";
import { type Extent, ExtentFinder, readMember, skipSpace } from "./json-extent";
import { type RecordTest, WrapperFinder } from "./json-wrapper";
import { isTooLarge, type RecordItem, type Rejection, rejectLines, TOO_LARGE } from "./record";
import type { TextWindow } from "./text-window";

const COMMENT_MARKS = ["//", "#", "```"];
/** Each pass over a longer value takes milliseconds. */
const LARGE_CHARACTERS = 32 << 10;
const NOT_AN_OBJECT = "Expected a JSON object";
const BROKEN = "Not valid JSON: a quote or a bracket is missing or out of place";
const CUT_OFF = "The file ends in the middle of the JSON, so it may have been cut off";

/** A list of records, or an object around one, that the cursor is inside. */
type Frame = { closer: "]" | "}"; line: number };
type JsonOptions = { partial?: boolean; verbatim?: boolean; isRecord?: RecordTest };

function tryParse(text: string): Json | JsonSyntaxError {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof JsonSyntaxError) return error;
    throw error;
  }
}

/** Reads records from any run of JSON documents: objects, arrays of them, and wrappers. */
export class JsonReader {
  private frames: Frame[] = [];
  /** The indentation of the current line, which shows where a broken record ends. */
  private indent = 0;
  /** After a record that stood alone, a key such as `items` no longer suggests a wrapper. */
  private sawLoneRecord = false;
  private readonly isRecord: RecordTest;
  private readonly wrappers: WrapperFinder;

  constructor(
    private readonly window: TextWindow,
    private readonly options: JsonOptions,
  ) {
    this.isRecord = options.isRecord ?? (() => false);
    this.wrappers = new WrapperFinder(window, this.isRecord);
  }

  /** The next record or rejection; undefined at the end. */
  async next(): Promise<RecordItem | undefined> {
    const { window } = this;
    for (;;) {
      await window.fill();
      if (window.atEnd) return this.frames.length > 0 ? this.cutOff(window.line) : undefined;
      if (this.skipSeparators()) continue;
      const next = window.text[window.at];
      const closer = this.frames.at(-1)?.closer;
      let item: RecordItem | undefined;
      if (next === "]" || next === "}") {
        // A closer with no opener is left from a rejected record, and holds nothing to lose.
        if (next === closer) this.frames.pop();
        window.moveTo(window.at + 1);
      } else if (COMMENT_MARKS.some((mark) => window.text.startsWith(mark, window.at))) {
        await window.skipLine();
        this.indent = 0;
      } else if (closer === "}") {
        item = await this.wrapperMember();
      } else if (next === "[" && this.opensList()) {
        this.enter(window.at);
      } else if (next === "{" || closer === "]") {
        item = await this.value();
      } else {
        item = { line: window.line, reason: NOT_AN_OBJECT };
        await window.skipLine();
        this.indent = 0;
        if (window.atEnd && this.options.partial) return undefined;
      }
      if (item) return item;
    }
  }

  /** Passes white space, commas and the byte-order marks of joined files; true if it moved. */
  private skipSeparators(): boolean {
    const { text, at: start, limit } = this.window;
    let indenting = this.window.column === this.indent;
    let at = start;
    for (; at < limit; at += 1) {
      const character = text.charAt(at);
      if (character === "\n" || character === "\r") {
        indenting = true;
        this.indent = 0;
      } else if (character === "," || character === "\uFEFF") {
        indenting = false;
      } else if (character > " ") {
        break;
      } else if (indenting) {
        this.indent += 1;
      }
    }
    this.window.moveTo(at);
    return at > start;
  }

  private opensList(): boolean {
    const { text, at, limit } = this.window;
    const first = text[skipSpace(text, at + 1, limit)];
    if (first === "{" || first === "]") return this.frames.length < MAX_JSON_DEPTH;
    if (this.frames.length > 0) return false;
    // A log line such as `[INFO] started` is no array.
    return (
      first === undefined || /^\[\s*(?:["[]|null|-?[\d.]+\s*[,\]])/.test(text.slice(at, limit))
    );
  }

  private enter(at: number): void {
    const { window } = this;
    window.moveTo(at + 1);
    this.frames.push({ closer: window.text[at] === "[" ? "]" : "}", line: window.line });
  }

  private async wrapperMember(): Promise<Rejection | undefined> {
    const { window } = this;
    const { line } = window;
    if (window.text[window.at] === "{") {
      this.frames.pop();
      return { line, reason: "The document before this one is not closed, so it may be cut off" };
    }
    const member = readMember(window.text, window.at, window.limit);
    if (!member) return this.recover(line, BROKEN);
    if (this.frames.length < MAX_JSON_DEPTH && this.wrappers.holdsRecords(member, true)) {
      this.enter(member.valueAt);
      return undefined;
    }
    window.moveTo(member.valueAt);
    return (await this.skipValue()) === "broken" ? this.recover(line, BROKEN) : undefined;
  }

  /** Reads the value at the cursor, or steps into it when it is a wrapper. */
  private async value(): Promise<RecordItem | undefined> {
    const { window } = this;
    const { text, at, line } = window;
    const end = new ExtentFinder().scan(text, at, window.limit);
    const parsed = typeof end === "number" ? tryParse(text.slice(at, end)) : undefined;
    const isLarge = typeof end !== "number" || end - at > LARGE_CHARACTERS;
    if (isLarge) await window.work.giveWay();
    if (text[at] === "{" && this.mayWrap(parsed)) {
      if (isLarge) await window.work.giveWay();
      if (this.wrappers.isWrapper(at, this.frames.length === 0 && !this.sawLoneRecord)) {
        this.enter(at);
        return undefined;
      }
    }

    if (typeof end !== "number") {
      if (end === "broken") return this.recover(line, BROKEN);
      if (window.seesEnd) return this.recover(line, CUT_OFF);
      if ((await this.skipValue()) === "broken") return this.recover(line, BROKEN);
      return rejectLines(line, window.line, TOO_LARGE);
    }
    if (isLarge) await window.work.giveWay();
    window.moveTo(end);
    if (parsed instanceof JsonSyntaxError) {
      return rejectLines(line, window.line, `Not valid JSON: ${parsed.reason}`);
    }
    if (!isJsonObject(parsed)) return rejectLines(line, window.line, NOT_AN_OBJECT);
    if (isTooLarge(parsed, end - at)) return rejectLines(line, window.line, TOO_LARGE);
    this.sawLoneRecord ||= this.frames.length === 0;
    return {
      line,
      record: parsed,
      ...(this.options.verbatim && { verbatim: text.slice(at, end) }),
    };
  }

  /** Spares most records a second pass over their text. */
  private mayWrap(parsed: Json | JsonSyntaxError | undefined): boolean {
    if (this.frames.length >= MAX_JSON_DEPTH) return false;
    if (parsed instanceof JsonSyntaxError || !isJsonObject(parsed)) return true;
    if (this.isRecord(Object.keys(parsed))) return false;
    return Object.values(parsed).some((member) => typeof member === "object");
  }

  /** Passes over a value of any length. */
  private async skipValue(): Promise<Extent> {
    const { window } = this;
    const finder = new ExtentFinder();
    for (await window.fill(); !window.atEnd; await window.fill()) {
      const end = finder.scan(window.text, window.at, window.limit);
      if (end === "broken") return end;
      window.moveTo(end === "open" ? window.limit : end);
      if (end !== "open") return end;
    }
    return "open";
  }

  /**
   * Once quotes or brackets don't pair up, only the layout can be trusted: reading resumes at the
   * next line that is indented no deeper than the record, so that none of its insides is taken
   * for a record. Whatever else is on the broken line is lost, and the reason says so.
   */
  private async recover(line: number, reason: string): Promise<Rejection | undefined> {
    const { window } = this;
    const outer = this.frames.filter((frame) => frame.line < line);
    const sharesLine = outer.length < this.frames.length;
    this.frames = outer;
    const recordIndent = this.indent;
    let lastLine: number;
    do {
      lastLine = window.line;
      await window.skipLine();
      this.indent = 0;
      while (this.skipSeparators()) await window.fill();
    } while (!window.atEnd && this.indent > recordIndent);

    if (window.atEnd) {
      this.frames = [];
      if (this.options.partial) return undefined;
    } else if (window.text[window.at] === "}" && this.indent === recordIndent) {
      lastLine = window.line;
      window.moveTo(window.at + 1);
    }
    const lost = sharesLine && reason !== CUT_OFF ? "; the rest of the line was not read" : "";
    return rejectLines(line, lastLine, `${reason}${lost}`);
  }

  private cutOff(line: number): Rejection | undefined {
    this.frames = [];
    return this.options.partial ? undefined : { line, reason: CUT_OFF };
  }
}
