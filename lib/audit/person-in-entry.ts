import { inEitherCase } from "@/lib/pii/identifier";
import type { Bind } from "@/lib/platform/database/parameters";
import type { Tenant } from "@/lib/platform/tenant";
import { pseudonym } from "./redaction-rules";
import type { StoredEntry } from "./stored-entry";

/** The JavaScript twin of `kairn_person_key`. */
export function personKey(name: string): string {
  return name.includes("@") ? name.toLowerCase() : name;
}

/**
 * Finds one person in entries. The SQL form picks and counts rows. The JavaScript form decides,
 * on an entry that has been verified, so that the database has no say in what is removed.
 */
export class PersonInEntry {
  /** Every name of theirs, as given and as a pseudonym. */
  readonly keys: string[];
  /** A display name that happens to be someone's id is not that person. */
  private readonly emailKeys: string[];

  /**
   * With no `entityTypes`, an entity of any type with their id counts as them. `sharers` are the
   * ids of others with the same email: beside one of those, the email means that other.
   */
  constructor(
    tenant: Tenant,
    names: string[],
    private readonly entityTypes?: string[],
    private readonly sharers: string[] = [],
  ) {
    const keysOf = (some: string[]): string[] => [
      ...new Set(some.flatMap((name) => [personKey(name), pseudonym(tenant, name)])),
    ];
    this.keys = keysOf(inEitherCase(names));
    this.emailKeys = keysOf(names.filter((name) => name.includes("@")));
  }

  is(name: string | null): boolean {
    return name !== null && this.keys.includes(personKey(name));
  }

  acted({ userId, userName }: StoredEntry): boolean {
    const isByEmail = userName !== null && this.emailKeys.includes(personKey(userName));
    return this.is(userId) || (isByEmail && !this.sharers.includes(userId ?? ""));
  }

  isEntity({ entityType, entityId }: StoredEntry): boolean {
    return this.is(entityId) && (this.entityTypes?.includes(entityType.toLowerCase()) ?? true);
  }

  isSubject(entry: StoredEntry): boolean {
    const subjects = entry.subjects ?? [];
    const isSharers = [entry.entityId ?? "", ...subjects].some((name) =>
      this.sharers.includes(name),
    );
    const isTheirs = (name: string): boolean =>
      this.is(name) && !(isSharers && this.emailKeys.includes(personKey(name)));
    return this.isEntity(entry) || subjects.some(isTheirs);
  }

  actedSql(bind: Bind): string {
    return `(kairn_person_key(user_id) = ANY(${bind(this.keys)})
      OR kairn_person_key(user_name) = ANY(${bind(this.emailKeys)})
        AND coalesce(user_id, '') <> ALL(${bind(this.sharers)})) IS TRUE`;
  }

  isSubjectSql(bind: Bind): string {
    const keys = bind(this.keys);
    const ofType = this.entityTypes
      ? `lower(entity_type COLLATE "und-x-icu") = ANY(${bind(this.entityTypes)})`
      : "true";
    return `(kairn_person_key(entity_id) = ANY(${keys}) AND ${ofType}
      OR EXISTS (SELECT FROM unnest(subjects) subject WHERE kairn_person_key(subject) = ANY(${keys})
        AND NOT (kairn_person_key(subject) = ANY(${bind(this.emailKeys)})
          AND (subjects || entity_id) COLLATE "C" && ${bind(this.sharers)}::text[]))) IS TRUE`;
  }
}
