import { type Access, HIPAA_STANDARD } from "./hipaa-access";
import type { ProvingBundle } from "./proving-bundle";
import { Ranking } from "./ranking";
import type { ReportHead } from "./report-facts";
import {
  count,
  entryTableStart,
  type Html,
  html,
  moment,
  outcomeCell,
  REPORT_END,
  rankingTable,
  reportStart,
  TABLE_END,
  table,
  tableRow,
} from "./report-html";

const ROWS_SHOWN = 25;
const MAX_MONTHS = 36;
const ERASED = "(erased)";

function whoOf({ who, erasedParts }: Access): string {
  if (erasedParts.includes("actor")) return ERASED;
  return [...new Set([who.userName, who.userId])].filter(Boolean).join(", ");
}

function accessRow(access: Access): Html {
  const { seq, what, whoseRecord, when, fromWhere, outcome, erasedParts } = access;
  return tableRow([
    seq,
    moment(when),
    whoOf(access),
    what.action,
    [what.entityType, what.entityName ?? what.entityId].filter(Boolean).join(" "),
    erasedParts.includes("content") ? ERASED : whoseRecord.join(", ") || null,
    fromWhere.ipAddress,
    outcomeCell(outcome),
  ]);
}

function latestTable(latest: Access[], total: number, whenEmpty: string): Html {
  if (total === 0) return html`<p class="none">${whenEmpty}</p>`;
  const shown =
    total > latest.length &&
    html`<p class="aside">The last ${latest.length} recorded, of ${count(total)}.</p>`;
  return html`${shown}${entryTableStart("Whose record")}${latest.toReversed().map(accessRow)}${TABLE_END}`;
}

/** The printable report: a few pages, however many entries the period has. */
export class HipaaReport {
  readonly summary = { entries: 0, success: 0, failure: 0, denied: 0, namingNoRecord: 0 };
  private readonly months = new Ranking();
  private readonly people = new Ranking();
  private readonly actions = new Ranking();
  private readonly records = new Ranking();
  private readonly latest: Access[] = [];
  private readonly latestFailed: Access[] = [];

  add(access: Access): void {
    const { outcome, what, whoseRecord, when } = access;
    const succeeded = outcome === "success";
    this.summary.entries += 1;
    this.summary[outcome] += 1;
    if (whoseRecord.length === 0) this.summary.namingNoRecord += 1;
    this.months.add(when.slice(0, 7), succeeded);
    this.people.add(whoOf(access), succeeded);
    this.actions.add(`${what.action} (${what.entityType})`, succeeded);
    for (const record of whoseRecord) this.records.add(record, succeeded);
    for (const list of succeeded ? [this.latest] : [this.latest, this.latestFailed])
      if (list.push(access) > ROWS_SHOWN) list.shift();
  }

  render(head: ReportHead, provedBy: ProvingBundle | null): Html {
    const { entries, failure, denied, namingNoRecord } = this.summary;
    return html`${reportStart("HIPAA access log", head, provedBy)}<h2>Summary</h2>
<p>A summary of activity for ${HIPAA_STANDARD}. The log holds ${count(entries)} entries of the period, of which ${count(failure)} failed and ${count(denied)} were denied. <strong>The export's data file lists every one of them.</strong> Both may hold protected health information.</p>
<p>Kairn can't tell which records hold health information, so every entry counts. ${count(namingNoRecord)} don't say whose record they are about.</p>
<h3>By month</h3>${this.monthTable()}
<h3>Who acted most</h3>${rankingTable("Who", this.people)}
<h3>The most frequent actions</h3>${rankingTable("Action", this.actions)}
<h3>The records that are named most</h3>${rankingTable("Whose record", this.records)}
<h2>Failed and denied</h2>${latestTable(this.latestFailed, failure + denied, "Nothing failed or was denied.")}
<h2>Latest entries</h2>${latestTable(this.latest, entries, "The period has no entries.")}${REPORT_END}`;
  }

  private monthTable(): Html {
    const months = this.months.top(this.months.names).sort((a, b) => (a.name < b.name ? -1 : 1));
    const earlier = months.splice(0, Math.max(0, months.length - MAX_MONTHS));
    if (earlier.length > 0) {
      const sum = (of: "entries" | "failed"): number =>
        earlier.reduce((total, month) => total + month[of], 0);
      months.unshift({ name: "Earlier", entries: sum("entries"), failed: sum("failed") });
    }
    const rows = months.map(({ name, entries, failed }) => [name, count(entries), count(failed)]);
    return table(["Month", "Entries", "Failed or denied"], rows, "None.", "counts");
  }
}
