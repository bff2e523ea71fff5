import { Activity } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { postCommand } from "@/app/_client/commands";
import { counted, formatCount } from "@/app/_client/format";
import { useApi } from "@/app/_client/use-api";
import { Badge } from "@/app/_components/badge";
import { Card } from "@/app/_components/card";
import { CopyBlock } from "@/app/_components/copy";
import { EmptyState } from "@/app/_components/empty-state";
import { Figures } from "@/app/_components/facts";
import { Loaded } from "@/app/_components/loaded";
import { Notice } from "@/app/_components/notice";
import { logLink } from "@/app/_components/shell/navigation";
import { type Column, Subline, Table } from "@/app/_components/table";
import type { Usage, UsageReport } from "@/lib/client/types";

const FLAGS = [
  ["pii_detected", "PII", "warn"],
  ["injection_detected", "Injection", "bad"],
  ["content_safety_flagged", "Safety", "bad"],
] as const;

function latency(ms: number | null): string {
  if (ms === null) return "–";
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

const latencies = (usage: Usage): string =>
  `${latency(usage.median_latency_ms)} / ${latency(usage.p95_latency_ms)}`;
const tokens = (usage: Usage): string =>
  `${formatCount(usage.input_tokens)} / ${formatCount(usage.output_tokens)}`;

function Flags(usage: Usage): ReactNode {
  const raised = FLAGS.filter(([flag]) => usage[flag] > 0);
  if (raised.length === 0) return <span className="text-muted">None raised</span>;
  return (
    <span className="flex flex-wrap gap-1">
      {raised.map(([flag, label, tone]) => (
        <Badge key={flag} tone={tone}>
          {label} {formatCount(usage[flag])}
        </Badge>
      ))}
    </span>
  );
}

type TableProps = { by: "model" | "agent"; rows: Usage[]; total: number; startDate: string };

function UsageTable({ by, rows, total, startDate }: TableProps): ReactNode {
  const link = (name: string): string =>
    logLink({ action: "ai.request", q: `"${by}":${JSON.stringify(name)}`, startDate });
  const columns: Column<Usage>[] = [
    {
      header: "Name",
      cell: (usage) => (
        <>
          {usage.name === null ? (
            <span className="text-muted">No {by}</span>
          ) : (
            <Link href={link(usage.name)} title={usage.name} className="link">
              {usage.name}
            </Link>
          )}
          <Subline narrowOnly>
            {counted(usage.calls, "call")}, {formatCount(usage.failed)} failed
          </Subline>
          <Subline narrowOnly>{tokens(usage)} tokens</Subline>
          <Subline narrowOnly>{latencies(usage)}</Subline>
        </>
      ),
    },
    {
      header: "Calls",
      width: "w-20 xl:w-28",
      optional: true,
      cell: ({ calls }) => (
        <>
          <span className="tabular-nums">{formatCount(calls)}</span>
          <span className="mt-0.5 block h-1 rounded-full bg-selected">
            <span
              className="block h-1 rounded-full bg-chart"
              style={{ width: `${(100 * calls) / total}%` }}
            />
          </span>
        </>
      ),
    },
    { header: "Failed", width: "w-20", optional: true, cell: ({ failed }) => formatCount(failed) },
    { header: "Tokens in / out", width: "w-1/5", optional: true, cell: tokens },
    { header: "Median / p95", width: "w-32", optional: true, cell: latencies },
    { header: "Guardrail flags", width: "w-32 xl:w-60", cell: Flags },
  ];
  const title = `Calls by ${by}`;
  return (
    <Card flush title={title}>
      <Table
        label={title}
        columns={columns}
        rows={rows}
        rowKey={({ name }) => JSON.stringify(name)}
      />
    </Card>
  );
}

function NoCalls(): ReactNode {
  const call = { model: "my-model", input_tokens: 120, latency_ms: 850 };
  return (
    <Card flush>
      <EmptyState
        icon={Activity}
        title="No calls in this period"
        description="Record each call to a model or an agent, and it joins the log with emails, numbers and secrets redacted from its prompt and response:"
      >
        <CopyBlock label="command" text={postCommand("/ai/requests", call)} />
      </EmptyState>
    </Card>
  );
}

export function UsageSection({ startDate }: { startDate: string }): ReactNode {
  const report = useApi<UsageReport>("/ai/usage", { query: { start_date: startDate } });
  return (
    <Loaded query={report}>
      {({ total, by_model, by_agent, unknown_status, complete }) =>
        total.calls === 0 ? (
          <NoCalls />
        ) : (
          <>
            {!complete && (
              <Notice>Only the latest {counted(total.calls, "call")} are counted.</Notice>
            )}
            {unknown_status > 0 && (
              <Notice>
                Counted as failed: {counted(unknown_status, "call")} whose status Kairn doesn't
                know. Send “success”, “error”, “denied” or an HTTP status.
              </Notice>
            )}
            <Figures
              figures={[
                ["Calls", `${formatCount(total.calls)} (${formatCount(total.failed)} failed)`],
                ["Tokens in / out", tokens(total)],
                ["Latency, median / p95", latencies(total)],
                ["Guardrail flags", <Flags key="flags" {...total} />],
              ]}
            />
            <UsageTable by="model" rows={by_model} total={total.calls} startDate={startDate} />
            <UsageTable by="agent" rows={by_agent} total={total.calls} startDate={startDate} />
          </>
        )
      }
    </Loaded>
  );
}
