import { Download, ReceiptText } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api, apiUrl } from "@/app/_client/api";
import { useApi, useChange } from "@/app/_client/use-api";
import { Button, ButtonLink } from "@/app/_components/button";
import { Section } from "@/app/_components/card";
import { Dialog } from "@/app/_components/dialog";
import { Facts } from "@/app/_components/facts";
import { Loaded } from "@/app/_components/loaded";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import { Progress } from "@/app/_components/progress";
import { Time } from "@/app/_components/time";
import type { RequestDetail } from "@/lib/client/types";
import { Deadline, isRunning, StatusBadge, TYPE_NAMES } from "../request-state";
import { SourceList } from "../source-list";
import { ReceiptDialog } from "./receipt-dialog";
import { Timeline } from "./timeline";

type Part = { request: RequestDetail };

function Running({ request: { sources } }: Part): ReactNode {
  if (sources.length === 0) return <Progress label="Waiting for a worker" />;
  const done = sources.filter(
    ({ status }) => status === "completed" || status === "skipped",
  ).length;
  return (
    <Progress label={`${done} of ${sources.length} sources done`} share={done / sources.length} />
  );
}

function Failure({ request: { id, error } }: Part): ReactNode {
  const retry = useChange(() => api("POST", `/dsar/${id}/retry`));
  const action = (
    <Button busy={retry.isPending} onClick={() => retry.mutate()}>
      Retry
    </Button>
  );
  return (
    <>
      <Notice tone="bad" title="The request failed" action={action}>
        <p>{error}</p>
        <p>A retry goes on from where it stopped.</p>
      </Notice>
      <ErrorNotice error={retry.error} />
    </>
  );
}

function Result({ request }: Part): ReactNode {
  const { id, requestType, summary, downloadable, sources } = request;
  const [isReading, setReading] = useState(false);
  const isHeld = sources.some(({ tables }) =>
    tables.some(({ kept }) => kept.some(({ holdId }) => holdId)),
  );
  const isPartial = isHeld || request.notSearched.length > 0;
  return (
    <>
      <Notice tone={isPartial ? "warn" : "good"} title={summary}>
        {requestType === "export" &&
          !downloadable &&
          "The file is no longer stored: it aged out, or the person was erased."}
      </Notice>
      <div className="flex flex-wrap gap-2">
        {downloadable && (
          <ButtonLink
            download
            variant="primary"
            icon={Download}
            href={apiUrl(`/dsar/${id}/download`)}
          >
            Download
          </ButtonLink>
        )}
        <Button icon={ReceiptText} onClick={() => setReading(true)}>
          Receipt
        </Button>
      </div>
      {isReading && <ReceiptDialog id={id} onClose={() => setReading(false)} />}
    </>
  );
}

function Details({ request }: Part): ReactNode {
  const { id, status, subjectType, requestedBy, dueAt, completedAt, encrypted, sources } = request;
  const due = (
    <>
      <Time value={dueAt} precision="day" /> · <Deadline dueAt={dueAt} completedAt={completedAt} />
    </>
  );
  return (
    <>
      {isRunning(request) && <Running request={request} />}
      {status === "failed" && <Failure request={request} />}
      {status === "completed" && <Result request={request} />}
      <Facts
        facts={[
          ["Status", <StatusBadge key="status" status={status} />],
          ["Due", due],
          ["Found by", subjectType === "email" ? "Email" : "Customer ID"],
          ["Opened by", requestedBy],
          ["File", encrypted && "Encrypted, with the key that was shown when it was opened"],
          ["Request", id],
        ]}
      />
      {sources.length > 0 && (
        <Section title="Sources">
          <SourceList sources={sources} />
        </Section>
      )}
      <Section title="Timeline">
        <Timeline key={status} request={request} />
      </Section>
    </>
  );
}

export function RequestPanel({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const found = useApi<RequestDetail>(`/dsar/${encodeURIComponent(id)}`, {
    poll: (request) => (request && isRunning(request) ? 750 : false),
  });
  const { data } = found;
  return (
    <Dialog
      shape="panel"
      title={data ? `${TYPE_NAMES[data.requestType]} for ${data.subjectId}` : "Privacy request"}
      onClose={onClose}
    >
      <Loaded query={found}>{(request) => <Details request={request} />}</Loaded>
    </Dialog>
  );
}
