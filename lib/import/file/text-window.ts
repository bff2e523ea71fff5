import { LongWork } from "@/lib/platform/give-way";

/** How far past the cursor a parser can see: the largest record, even when pretty-printed. */
export const REACH = 1024 * 1024;

const LINE_END = /\n|\r(?!\n)/g;
const EMPTY_LINES = /[\r\n]{1,16384}/y;
const LF = 0x0a;

/**
 * A cursor over streamed text. After `fill`, `text` holds the next `REACH` characters or the
 * rest of the file, so a parser reads a whole record without waiting, and can back out of one.
 */
export class TextWindow {
  text = "";
  at = 0;
  line = 1;
  private dropped = 0;
  private lineOffset = 0;
  private ended = false;
  // Remembered so that a file on one huge line isn't searched again for each record.
  private nextLineEnd = -1;
  readonly work = new LongWork();

  constructor(private readonly source: AsyncIterator<string>) {}

  /** Parsers read up to here, whatever else happens to be buffered. */
  get limit(): number {
    return Math.min(this.text.length, this.at + REACH);
  }

  /** Whether `limit` is the end of the file. */
  get seesEnd(): boolean {
    return this.ended && this.text.length <= this.at + REACH;
  }

  get atEnd(): boolean {
    return this.ended && this.at >= this.text.length;
  }

  /** Characters passed since the start of the file. */
  get offset(): number {
    return this.dropped + this.at;
  }

  /** Characters passed since the start of the line. */
  get column(): number {
    return this.offset - this.lineOffset;
  }

  private get needsFill(): boolean {
    return !this.ended && this.text.length <= this.at + REACH;
  }

  /** It also gives way to other requests, so every loop over the file calls it on each round. */
  async fill(): Promise<void> {
    await this.work.giveWay();
    if (!this.needsFill) return;
    const rest = this.text.slice(this.at);
    const pieces = [rest];
    for (let length = rest.length; length < 2 * REACH && !this.ended; ) {
      const next = await this.source.next();
      if (next.done) {
        this.ended = true;
      } else {
        pieces.push(next.value);
        length += next.value.length;
        await this.work.giveWay();
      }
    }
    this.dropped += this.at;
    this.text = pieces.join("");
    this.at = 0;
    this.nextLineEnd = -1;
  }

  moveTo(position: number): void {
    if (this.nextLineEnd < this.at) this.nextLineEnd = this.findLineEnd(this.at);
    while (this.nextLineEnd < position) {
      this.line += 1;
      this.lineOffset = this.dropped + this.nextLineEnd + 1;
      this.nextLineEnd = this.findLineEnd(this.nextLineEnd + 1);
    }
    this.at = position;
  }

  /** Moves to the start of the next line, however long this one is. */
  async skipLine(): Promise<void> {
    for (const { line } = this; this.line === line && !this.atEnd; await this.fill()) {
      this.moveTo(Math.min(this.findLineEnd(this.at) + 1, this.limit));
    }
  }

  /** Passes some of the empty lines at the cursor; true if there were any. */
  skipEmptyLines(): boolean {
    EMPTY_LINES.lastIndex = this.at;
    if (!EMPTY_LINES.test(this.text)) return false;
    this.moveTo(EMPTY_LINES.lastIndex);
    return true;
  }

  private findLineEnd(from: number): number {
    if (this.text.charCodeAt(from) === LF) return from;
    LINE_END.lastIndex = from;
    return LINE_END.test(this.text) ? LINE_END.lastIndex - 1 : Number.POSITIVE_INFINITY;
  }
}
