import { DAMAGE_SENTENCES } from "@/lib/ledger/describe-resumption";
import type { ProvingBundle } from "./proving-bundle";
import type { Ranking } from "./ranking";
import type { ReportHead } from "./report-facts";

/** Markup that is safe to place in a page. Only `html` makes it, and that escapes all else. */
export class Html {
  constructor(readonly text: string) {}
}

type Value = Html | string | number | boolean | Date | null | undefined | Value[];

function render(value: Value): string {
  if (value instanceof Html) return value.text;
  if (Array.isArray(value)) return value.map(render).join("");
  if (value instanceof Date) return time(value);
  if (value === null || value === undefined || value === false) return "";
  return String(value).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(strings: TemplateStringsArray, ...values: Value[]): Html {
  return new Html(strings.reduce((text, next, at) => text + render(values[at - 1]) + next));
}

export function time(instant: Date | string): string {
  return (typeof instant === "string" ? instant : instant.toISOString())
    .slice(0, 19)
    .replace("T", " ");
}

export const count = (value: number): string => value.toLocaleString("en");

export function tableStart(headings: string[], kind = "plain"): Html {
  return html`<table class="${kind}"><thead><tr>${headings.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead><tbody>\n`;
}

const MAX_CELL_LENGTH = 200;

/** One long value must not fill pages. The data file has it whole. */
function clipped(cell: Value): Value {
  if (typeof cell !== "string" || cell.length <= MAX_CELL_LENGTH) return cell;
  return `${cell.slice(0, MAX_CELL_LENGTH).toWellFormed()}…`;
}

export function tableRow(cells: Value[]): Html {
  return html`<tr>${cells.map((cell) => html`<td>${clipped(cell) ?? "–"}</td>`)}</tr>\n`;
}

/** Its columns have fixed widths, or one long value would squeeze the others to a few letters. */
export function entryTableStart(sixth: string): Html {
  return tableStart(["Entry", "When", "Who", "Action", "On", sixth, "From", "Outcome"], "entries");
}

/** What went wrong stands out, also on paper with no colour. */
export function outcomeCell(outcome: string): Value {
  return outcome === "success" ? outcome : html`<strong>${outcome}</strong>`;
}

export const TABLE_END = html`</tbody></table>\n`;

const MAX_ROWS = 100;
const RANKS_SHOWN = 15;

export function table(headings: string[], rows: Value[][], whenEmpty: string, kind?: string): Html {
  if (rows.length === 0) return html`<p class="none">${whenEmpty}</p>`;
  const more =
    rows.length > MAX_ROWS &&
    html`<p class="aside">The first ${MAX_ROWS} of ${count(rows.length)} are shown; the JSON file lists them all.</p>`;
  return html`${more}${tableStart(headings, kind)}${rows.slice(0, MAX_ROWS).map(tableRow)}${TABLE_END}`;
}

export function rankingTable(heading: string, ranking: Ranking): Html {
  const { names, uncounted } = ranking;
  const rows = ranking
    .top(RANKS_SHOWN)
    .map(({ name, entries, failed }) => [name, count(entries), count(failed)]);
  const of =
    uncounted > 0
      ? `the first ${count(names)} that appear. Others appear ${count(uncounted)} times, and aren't ranked`
      : count(names);
  const more = names > rows.length && html`<p class="aside">The top ${rows.length} of ${of}.</p>`;
  return html`${more}${table([heading, "Entries", "Failed or denied"], rows, "None.", "counts")}`;
}

const STYLE = new Html(`
  @page { size: A4 landscape; margin: 14mm; @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt system-ui, sans-serif; } }
  body { font: 10pt/1.45 system-ui, sans-serif; color: #18181b; background: #fff; max-width: 270mm; margin: 0 auto; padding: 8mm; }
  h1 { font-size: 20pt; margin: 0 0 3mm; }
  h2 { font-size: 13pt; margin: 9mm 0 2mm; padding-bottom: 1mm; border-bottom: 1px solid #a1a1aa; break-after: avoid; }
  h3 { font-size: 11pt; margin: 6mm 0 1mm; break-after: avoid; }
  p { margin: 1.5mm 0; }
  h2 + p:has(+ table), h3 + p:has(+ table) { break-after: avoid; }
  dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.5mm 6mm; }
  dt, .none, .aside { color: #52525b; }
  dd { margin: 0; }
  table { width: 100%; border-collapse: collapse; font-size: 8.5pt; }
  th, td { text-align: left; vertical-align: top; padding: 1mm 3mm 1mm 0; border-bottom: 1px solid #e4e4e7; }
  td { overflow-wrap: anywhere; min-width: 14mm; unicode-bidi: isolate; }
  .entries { table-layout: fixed; font-size: 8pt; min-width: 240mm; }
  .entries th { box-sizing: border-box; }
  .entries th:nth-child(1) { width: 6%; }
  .entries th:nth-child(2) { width: 13%; }
  .entries th:nth-child(3) { width: 17.5%; }
  .entries th:nth-child(4) { width: 12%; }
  .entries th:nth-child(6) { width: 13%; }
  .entries th:nth-child(7) { width: 12.5%; }
  .entries th:nth-child(8) { width: 6%; padding-right: 0; }
  .entries td:last-child { padding-right: 0; }
  .counts { table-layout: fixed; }
  .counts th:first-child { width: 60%; }
  time { white-space: nowrap; }
  tr { break-inside: avoid; }
  pre { font-size: 8pt; white-space: pre-wrap; overflow-wrap: anywhere; border: 1px solid #d4d4d8; padding: 2mm; margin: 1mm 0; break-inside: avoid; }
  .verdict { padding: 2.5mm 3mm; border: 1px solid; border-left-width: 4px; }
  .intact { border-color: #15803d; }
  .broken { border-color: #b91c1c; color: #b91c1c; }
  @media print { body { padding: 0; } }
`);

export const moment = (instant: string): Html => html`<time>${time(instant)}</time>`;

function proof(provedBy: ProvingBundle | null): Html {
  if (!provedBy)
    return html`<p class="none">The period has no entries, so there is nothing to prove.</p>`;
  const { request, firstSeq, lastSeq, recordedOutsidePeriod: outside } = provedBy;
  const lacking =
    outside > 0 &&
    html` <strong>A bundle of this report's own dates lacks ${count(outside)} of its entries,</strong> which were recorded at another time.`;
  return html`<p>This report chooses entries by when they occurred, and a bundle by when they were recorded.${lacking} All of this report's entries are among entries ${firstSeq} to ${lastSeq}. For that bundle, choose <strong>Bundle</strong> beside this export in the console, or run:</p>
<pre>kairn export --format bundle --start-date ${request.start_date} --end-date ${request.end_date} --since-size ${request.since_size} -o bundle.jsonl</pre>
<p>Check it with <code>kairn verify bundle.jsonl --key KEY --checkpoint FILE</code>, giving the checkpoint below and a key that you got by a route that you trust.</p>`;
}

function failure(found: ReportHead["verification"]): Html {
  const since = found.sinceResumption;
  const { brokenReason, detail } = since?.otherDamage ?? found;
  const first = detail !== found.detail && ` The first fault in the log: ${found.detail}`;
  return html`<p class="verdict broken"><strong>The log fails verification (${brokenReason}).</strong> ${detail} ${since && DAMAGE_SENTENCES[since.finding]}${first} Do not rely on the entries in this report until that is explained.</p>`;
}

function integrity({ verification: found }: ReportHead, provedBy: ProvingBundle | null): Html {
  const alone =
    !found.checkedOutside &&
    " There was no checkpoint outside the database, so a rollback would not have shown.";
  const unsealed =
    found.unsealed > 0 &&
    `, or, for the ${count(found.unsealed)} not yet sealed, the log's authenticated head`;
  const purged =
    found.purged > 0
      ? `${count(found.purged)} were purged under signed notices, and are not in this report.`
      : "None has been purged.";
  const verdict = found.intact
    ? html`<p class="verdict intact"><strong>The log is intact.</strong> All ${count(found.verified)} stored entries were checked against their hashes and the signed checkpoint${unsealed}. ${purged}${alone}</p>`
    : failure(found);
  const resumed =
    found.resumedAt.length > 0 &&
    html`<p class="verdict broken">The operator resumed the log at entry ${found.resumedAt.join(", ")}, after a restore or a break. Entries may have been lost there. Each of those entries gives the reason.</p>`;
  return html`<h2>Integrity of the log</h2>${verdict}${resumed}
<p>That is the server's own finding. Only a bundle lets you check it yourself.</p>
<h3>The bundle for this report</h3>${proof(provedBy)}
<h3>Signed checkpoint</h3><pre>${found.checkpoint ?? "None"}</pre>
<h3>Verifier key</h3><pre>${found.verifierKeys.join("\n")}</pre>`;
}

/** Names the report on each printed page. Only plain characters pass, as this is inside a style. */
function footer(title: string, { tenant, generatedAt }: ReportHead): Html {
  const text = `${title}, tenant ${tenant.id}, ${time(generatedAt)} UTC`.replace(/[^\w ,:-]/g, "");
  return html`@page { @bottom-left { content: "${text}"; font: 8pt system-ui, sans-serif; } }`;
}

/** A page that stands alone: no script, and nothing fetched. */
export function reportStart(title: string, head: ReportHead, provedBy: ProvingBundle | null): Html {
  const { start, end } = head.period;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}: ${head.tenant.name}</title><style>${STYLE}${footer(title, head)}</style></head><body><main>
<h1>${title}</h1>
<dl><dt>Organisation</dt><dd>${head.tenant.name} (tenant ${head.tenant.id})</dd>
<dt>Period</dt><dd>${start ? time(start) : "The start of the log"} to ${end ? time(end) : "its end"}, by when each event occurred</dd>
<dt>Generated</dt><dd>${time(head.generatedAt)}, by Kairn. All times are UTC.</dd></dl>
<p class="aside">${head.notice}</p>
${integrity(head, provedBy)}`;
}

export const REPORT_END = html`</main></body></html>\n`;
