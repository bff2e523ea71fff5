import type { ChangedFields } from "./changed-fields";
import { type ExportTask, logsInPeriod, type Written } from "./export-task";
import { withReportHead } from "./report-facts";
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
  time,
} from "./report-html";
import { NO_EVIDENCE, type Soc2Summary, type Tally, writeSoc2Evidence } from "./soc2-evidence";

const yesNo = (value: boolean): string => (value ? "Yes" : "No");

/** What can't be told comes first, since a long cell is cut short. */
function fieldsCell({
  changedFields,
  undeterminedFields,
  moreFields,
}: ChangedFields): string | null {
  const parts = [
    undeterminedFields && `Can't be told: ${undeterminedFields.join(", ")}.`,
    undeterminedFields && changedFields.length > 0 && "Changed:",
    changedFields.join(", "),
    moreFields && `and ${count(moreFields)} more`,
  ];
  return parts.filter(Boolean).join(" ") || null;
}

function criterionSection({ criterion, count: total, latest }: Tally): Html {
  const rows = latest
    .toReversed()
    .map((event) => [
      event.seq,
      moment(event.occurredAt),
      event.userName ?? event.userId ?? "(erased)",
      event.action,
      [event.entityType, event.entityName ?? event.entityId].filter(Boolean).join(" "),
      fieldsCell(event),
      event.ipAddress,
      outcomeCell(event.outcome),
    ]);
  const listed =
    rows.length > 0
      ? html`${entryTableStart("Fields changed")}${rows.map(tableRow)}${TABLE_END}`
      : html`<p class="none">${NO_EVIDENCE}</p>`;
  const shown =
    total > latest.length &&
    ` The last ${latest.length} recorded of ${count(total)} are shown; the JSON file lists them all.`;
  return html`<h3>${criterion.id} ${criterion.title}</h3><p class="aside">${criterion.selects}${shown}</p>
${listed}`;
}

function accessSection({ accessReview: { members, apiKeys } }: Soc2Summary): Html {
  const people = members.map((one) => [
    one.name,
    one.email,
    one.role,
    yesNo(one.mfa),
    one.createdAt,
    one.lastSignInAt ?? "Never",
  ]);
  const keys = apiKeys.map((key) => [
    key.name,
    `${key.prefix}…`,
    key.scopes.join(", "),
    key.status,
    key.createdAt,
    key.expiresAt ?? "Never",
    key.lastUsedAt ?? "Never",
  ]);
  return html`<h2>Access review</h2><p class="aside">The workspace's members and keys when the report was made. The server's operator, and any token issuer that is trusted, can reach the log too.</p>
<h3>Members</h3>${table(["Name", "Email", "Role", "MFA", "Added", "Last sign-in"], people, "There are no members.")}
<h3>API keys</h3>${table(["Name", "Key", "Scopes", "Status", "Created", "Expires", "Last used"], keys, "There are no keys.")}`;
}

function retentionSection({ retention: { policies, holds } }: Soc2Summary): Html {
  const kept = policies.map((policy) => [
    policy.dataClass,
    policy.retentionDays === null
      ? "For ever"
      : `${count(policy.retentionDays)} ${policy.retentionDays === 1 ? "day" : "days"}`,
    policy.retentionDays === null ? null : yesNo(policy.autoDelete),
    yesNo(policy.legalHold),
  ]);
  const held = holds.map((hold) => [
    hold.name,
    hold.reason,
    time(hold.placedAt),
    hold.releasedAt ? time(hold.releasedAt) : "Active",
  ]);
  return html`<h2>Retention and holds</h2>
<h3>Policies</h3>${table(["Data class", "Kept", "Deleted automatically", "On hold"], kept, "Everything is kept for ever.")}
<h3>Legal holds</h3>${table(["Name", "Reason", "Placed", "Released"], held, "No hold has been placed.")}`;
}

function soc2Report(summary: Soc2Summary): Html {
  const overview = summary.tallies.map(({ criterion, count: total, failed }) => [
    criterion.id,
    criterion.title,
    total > 0 ? count(total) : html`<strong>No evidence</strong>`,
    total > 0 ? count(failed) : null,
  ]);
  return html`${reportStart("SOC 2 evidence report", summary.head, summary.provedBy)}
<h2>Evidence by criterion</h2>
<p>The period has ${count(summary.entries)} entries. <strong>${count(summary.unclassified)} of them couldn't be classified,</strong> and are under no criterion. The others are sorted under the Trust Services criteria by their outcome and the words of their action and entity type, which is a guess for you to check. Only what Kairn itself removed counts as disposal. One entry can serve several criteria, whose titles are paraphrased.</p>
${table(["Criterion", "Subject", "Entries", "Failed or denied"], overview, "")}
<h3>Entries that couldn't be classified</h3>${rankingTable("Action", summary.unclassifiedActions)}
${accessSection(summary)}${retentionSection(summary)}
<h2>Entries</h2><p class="aside">“Can't be told” marks a field that is redacted on both sides, in an entry that doesn't say whether it changed.</p>${summary.tallies.map(criterionSection)}${REPORT_END}`;
}

export function writeSoc2(task: ExportTask): Promise<Written> {
  const period = { startDate: task.request.start_date, endDate: task.request.end_date };
  return withReportHead(task.tenant.id, period, async (scope, head) => {
    const summary = await writeSoc2Evidence(scope, head, logsInPeriod(scope, task), task.data);
    await task.report.write(soc2Report(summary).text);
    const provedBy = summary.provedBy?.request ?? null;
    return { entries: summary.entries, intact: head.verification.intact, provedBy };
  });
}
