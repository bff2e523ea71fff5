import { type ReactNode, useState } from "react";
import { useApi } from "@/app/_client/use-api";
import { useDebounced } from "@/app/_client/use-debounced";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { TextField } from "@/app/_components/field";
import { Loaded } from "@/app/_components/loaded";
import { Pager } from "@/app/_components/pager";
import { type Column, Subline, Table } from "@/app/_components/table";
import { Time } from "@/app/_components/time";
import type { AiSettings, Page, StoredRecord } from "@/lib/client/types";
import { NarrativeDialog } from "./narrative-dialog";

const TITLE = "Decision narratives";
const LIMIT = 10;
const WHAT_IS_SENT =
  "The provider gets the outcome, offer ids, feature names and weights, and policy reasons. The customer's attributes are left out, and taken out of reasons and feature names that quote them. What an id, a feature's name or other words give away is still sent.";

function resultOf({ result }: StoredRecord): string {
  if (typeof result !== "object" || result === null) return String(result);
  return Object.values(result)
    .filter((value) => typeof value !== "object")
    .join(", ");
}

function Traces({ model }: { model: string }): ReactNode {
  const [typed, setTyped] = useState("");
  const [page, setPage] = useState(1);
  const [trace, explain] = useState<StoredRecord>();
  const customerId = useDebounced(typed.trim());
  const query = { customerId, limit: LIMIT, offset: (page - 1) * LIMIT };
  const traces = useApi<Page<StoredRecord>>("/decision-traces", { query });
  const columns: Column<StoredRecord>[] = [
    {
      header: "Customer",
      cell: (row) => (
        <>
          <span className="font-medium">{row.customerId}</span>
          <Subline narrowOnly>
            <Time value={row.occurredAt} />
          </Subline>
        </>
      ),
    },
    { header: "Result", optional: true, cell: resultOf },
    {
      header: "Decided",
      width: "w-44",
      optional: true,
      cell: (row) => <Time value={row.occurredAt} />,
    },
    {
      header: "Actions",
      width: "w-28",
      actions: true,
      cell: (row) => <Button onClick={() => explain(row)}>Explain</Button>,
    },
  ];
  const search = (
    <TextField
      hideLabel
      label="Customer id"
      placeholder="Customer id"
      value={typed}
      onChange={(event) => {
        setTyped(event.target.value);
        setPage(1);
      }}
    />
  );
  return (
    <Card
      flush
      title={TITLE}
      description={
        <span className="wrap-anywhere">
          Written on demand by {model}. {WHAT_IS_SENT}
        </span>
      }
      action={search}
    >
      <Loaded query={traces}>
        {({ data, total }) =>
          total > 0 ? (
            <>
              <Table
                label="Decision traces"
                columns={columns}
                rows={data}
                rowKey={({ id }) => id}
              />
              <Pager page={page} limit={LIMIT} shown={data.length} total={total} onPage={setPage} />
            </>
          ) : (
            <p className="p-4 text-muted">
              {customerId
                ? "This customer has no decision traces."
                : "No decision traces yet. Your apps send them to POST /decision-traces."}
            </p>
          )
        }
      </Loaded>
      {trace && <NarrativeDialog trace={trace} onClose={() => explain(undefined)} />}
    </Card>
  );
}

export function NarrativesCard({ onSetUp }: { onSetUp: () => void }): ReactNode {
  const settings = useApi<AiSettings>("/settings");
  return (
    <Loaded query={settings}>
      {({ aiAnalyzerSettings: { llmExplanationsEnabled, baseUrl, model } }) =>
        llmExplanationsEnabled && baseUrl && model ? (
          <Traces model={model} />
        ) : (
          <Card title={TITLE} action={<Button onClick={onSetUp}>Set up</Button>}>
            <p className="text-muted">
              Off. With a provider of your choice, Kairn can explain a stored decision to a
              regulator, a support agent or the customer. {WHAT_IS_SENT}
            </p>
          </Card>
        )
      }
    </Loaded>
  );
}
