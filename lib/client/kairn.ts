import {
  checkCheckpoint,
  checkConsistency,
  checkInclusion,
  type ProvedEntry,
  type ProvedLog,
  type VerifierKeys,
} from "./check-proofs";
import { Connection, type ConnectionOptions } from "./connection";
import { KairnError, ToolRefusedError } from "./errors";
import { type BufferOptions, EventBuffer } from "./event-buffer";
import { batchBody, serializeEvent } from "./serialize-event";
import type {
  AiCall,
  AuditEvent,
  ConsistencyProof,
  Entry,
  EntryFilters,
  InclusionProof,
  Receipt,
} from "./shapes";

export type KairnOptions = ConnectionOptions & BufferOptions;

type Tool = (...input: never[]) => unknown;

export type GuardedTools<Tools extends Record<keyof Tools, Tool>> = {
  [Name in keyof Tools]: (
    ...input: Parameters<Tools[Name]>
  ) => Promise<Awaited<ReturnType<Tools[Name]>>>;
};

const WAIT_MS = 30_000;
const PAGE_SIZE = 500;

export class Kairn {
  readonly #connection: Connection;
  readonly #buffer: EventBuffer;

  constructor(options: KairnOptions = {}) {
    this.#connection = new Connection(options);
    this.#buffer = new EventBuffer(this.#connection, options);
  }

  /**
   * Queues an event and returns its id. It neither waits nor throws. An event that can't be kept
   * goes to `onDrop`, and gets no id here.
   */
  record(event: AuditEvent): string | undefined {
    return this.#buffer.add(event);
  }

  get stats(): { pending: number; stored: number; dropped: number } {
    const { pending, stored, dropped } = this.#buffer;
    return { pending, stored, dropped };
  }

  /** Waits until every event so far is stored or dropped. After the timeout it throws, and keeps them. */
  flush({ timeoutMs = WAIT_MS }: { timeoutMs?: number } = {}): Promise<void> {
    return this.#buffer.flush(timeoutMs);
  }

  /** Flushes and stops. What is still unsent after the timeout goes to `onDrop`. */
  close({ timeoutMs = WAIT_MS }: { timeoutMs?: number } = {}): Promise<void> {
    return this.#buffer.close(timeoutMs);
  }

  /** Stores events now, past the buffer, all or none. For when the caller must know before going on. */
  async send(...events: AuditEvent[]): Promise<Receipt[]> {
    const body = batchBody(events.map(serializeEvent));
    return (await this.#connection.retrying<{ entries: Receipt[] }>("/audit-logs", body)).entries;
  }

  /** The matching entries, oldest first, read a page at a time. It needs a `read-only` key. */
  async *entries({ after = 0, ...filters }: EntryFilters = {}): AsyncGenerator<Entry, void, void> {
    const query = new URLSearchParams();
    for (const [name, given] of Object.entries(filters)) {
      const values = [given].flat();
      // Any of no values is nothing, and leaving the filter out would give everything.
      if (values.length === 0) return;
      for (const value of values) {
        if (value != null) query.append(name, value instanceof Date ? value.toISOString() : value);
      }
    }
    if (!query.has("limit")) query.set("limit", String(PAGE_SIZE));
    for (let cursor = after; ; ) {
      const path = `/audit-logs?${query}&after=${cursor}`;
      const page = await this.#connection.retrying<{ logs: Entry[]; nextAfter: number }>(path);
      yield* page.logs;
      if (page.logs.length < PAGE_SIZE) return;
      cursor = page.nextAfter;
    }
  }

  /** Fetches an entry's proof and checks it here. It throws unless the entry is in the signed log. */
  async proveEntry(
    entry: string | Pick<Receipt, "id" | "integrityHash">,
    keys: VerifierKeys,
  ): Promise<ProvedEntry> {
    const id = encodeURIComponent(typeof entry === "string" ? entry : entry.id);
    // As a step of a path, `.` and `..` would be resolved away.
    const path = /^\.\.?$/.test(id) ? `/audit/proof?id=${id}` : `/audit-logs/${id}/proof`;
    const proof = await this.#connection.retrying<InclusionProof>(path);
    return checkInclusion(proof, keys, entry);
  }

  /** The latest checkpoint, checked. Given an `older` one, it throws unless the log only grew since. */
  async proveLog(keys: VerifierKeys, older?: string): Promise<ProvedLog> {
    if (older === undefined) {
      const latest = await this.#connection.retrying<ProvedLog>("/audit-logs/checkpoint");
      return checkCheckpoint(latest.checkpoint, keys);
    }
    const path = `/audit-logs/consistency?from=${checkCheckpoint(older, keys).size}`;
    const proof = await this.#connection
      .retrying<ConsistencyProof>(path)
      .catch((error: KairnError) => {
        if (error.code !== "invalid_request") throw error;
        throw new KairnError("The log is shorter than the older checkpoint.", "proof_invalid");
      });
    return checkConsistency(proof, keys, older);
  }

  /** Records a model or agent call, once however often it is retried. */
  recordAiCall(call: AiCall): Promise<{ event_id: string; seq: number; pii_detected: boolean }> {
    const event_id = call.event_id ?? `evt_${crypto.randomUUID().replaceAll("-", "")}`;
    return this.#connection.retrying("/ai/requests", JSON.stringify({ ...call, event_id }));
  }

  /**
   * The same functions, each of which first asks the gate. Anything but a clear yes, a gate that
   * can't be reached included, throws `ToolRefusedError`. Arguments are never sent.
   */
  guardTools<Tools extends Record<keyof Tools, Tool>>(
    agent: string,
    tools: Tools,
  ): GuardedTools<Tools> {
    const guarded = Object.entries<Tool>(tools).map(([tool, run]) => {
      if (typeof run !== "function") throw new TypeError(`The tool ${tool} is not a function`);
      const askFirst = async (...input: never[]): Promise<unknown> => {
        await this.#askGate(agent, tool).catch((error) => {
          throw new ToolRefusedError(agent, tool, error);
        });
        return run.apply(result, input);
      };
      return [tool, askFirst];
    });
    // A tool that calls another through `this` goes through the gate as well.
    const result = Object.freeze(Object.fromEntries(guarded));
    return result;
  }

  async #askGate(agent: string, tool: string): Promise<void> {
    const answer = await this.#connection.retrying<{ allowed?: unknown } | null>(
      `/agents/${encodeURIComponent(agent)}/tool-calls`,
      JSON.stringify({ tool }),
    );
    if (answer?.allowed !== true)
      throw new KairnError("The answer isn't the gate's.", "unreachable");
  }
}
