import { headerMatches } from "@/lib/audit/check-entry";
import { entryPages } from "@/lib/audit/entry-table";
import { headerOf, type StoredEntry } from "@/lib/audit/stored-entry";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import { NOTICE_ACTIONS, openRemoval, REMOVAL_LISTS, type RemovalList } from "@/lib/ledger/removal";
import { SeqSet } from "@/lib/ledger/seq-ranges";
import type { VerifierKey } from "@/lib/ledger/signed-note";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import type { Tolerance } from "./tolerance";

/** What correctly signed notices have removed, and the first notice that is not one of them. */
export type Notices = Record<RemovalList, SeqSet> & { fault?: BrokenError };

export function isNoticeRow({ removal, source, action }: StoredEntry): boolean {
  return removal !== null || (source === "platform" && NOTICE_ACTIONS.includes(action));
}

/** As `isNoticeRow`, so that a notice is found whichever one of its columns was edited. */
export function noticePages(scope: SqlScope): AsyncGenerator<StoredEntry[]> {
  const where = `seq IN (
    SELECT seq FROM audit_logs WHERE tenant_id = $1 AND removal IS NOT NULL
    UNION SELECT seq FROM audit_logs WHERE tenant_id = $1 AND action = ANY($2) AND source = 'platform')`;
  return entryPages(scope, { where, values: [NOTICE_ACTIONS] });
}

export function changedEntry(
  { seq, id }: StoredEntry,
  piece: "header" | "actor" | "content",
): BrokenError {
  const what = piece === "header" ? piece : `${piece} part`;
  return new BrokenError("hash_mismatch", `The ${what} of entry ${seq} doesn't match its hash.`, {
    seq,
    id,
  });
}

export function unsignedNotice({ seq, id }: StoredEntry): BrokenError {
  const detail = `Entry ${seq} is a removal notice that no present or retired key of this log signed.`;
  return new BrokenError("unauthorized_removal", detail, { seq, id });
}

export async function readNotices(
  scope: SqlScope,
  keys: VerifierKey[],
  tolerance?: Tolerance,
): Promise<Notices> {
  const notices: Notices = { entries: new SeqSet(), actor: new SeqSet(), content: new SeqSet() };
  for await (const page of noticePages(scope)) {
    for (const entry of page) {
      const matches = headerMatches(entry);
      const removal = matches ? openRemoval(headerOf(entry), keys) : undefined;
      if (!removal && !tolerance?.coversEntry(entry.seq))
        notices.fault ??= matches ? unsignedNotice(entry) : changedEntry(entry, "header");
      for (const list of REMOVAL_LISTS)
        for (const range of removal?.[list] ?? []) notices[list].add(range);
    }
  }
  return notices;
}
