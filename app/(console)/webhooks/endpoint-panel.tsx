import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { counted, formatCount } from "@/app/_client/format";
import { useApi, useChange, useSave } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Section } from "@/app/_components/card";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { Dialog } from "@/app/_components/dialog";
import { Editing } from "@/app/_components/editing";
import { Facts } from "@/app/_components/facts";
import { Loaded } from "@/app/_components/loaded";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import { OutdatedTest } from "@/app/_components/outdated-test";
import { Time } from "@/app/_components/time";
import type { Delivery, Webhook, WebhookWithSecret } from "@/lib/client/types";
import { DeliveryTable } from "./delivery-table";
import { EndpointDialog, shownEndpoint } from "./endpoint-dialog";
import { EndpointSecret } from "./endpoint-secret";
import { backlogOf, StatusBadge } from "./endpoint-table";
import { describeFilter } from "./filter-fields";
import { EVENT_LABELS, PRESETS } from "./labels";

type Props = { webhook: Webhook; isDeleted: boolean; onClose: () => void };

function Failing({ webhook }: Pick<Props, "webhook">): ReactNode {
  const { id, failures, lastError, nextAttemptAt } = webhook;
  const { mutate, isPending, error } = useChange(() => api("POST", `/webhooks/${id}/retry`));
  const retry = (
    <Button busy={isPending} onClick={() => mutate()}>
      Retry now
    </Button>
  );
  return (
    <Notice tone="bad" title={`${counted(failures, "attempt")} failed`} action={retry}>
      <p>{error?.message ?? lastError}</p>
      <p>
        Deliveries wait, in order. Next attempt:{" "}
        <Time value={nextAttemptAt} precision="second" fallback="now" />
      </p>
    </Notice>
  );
}

export function EndpointPanel({ webhook, isDeleted, onClose }: Props): ReactNode {
  const { name, status, version } = webhook;
  const path = `/webhooks/${webhook.id}`;
  const isPaused = status === "paused";
  const list = useApi<{ deliveries: Delivery[] }>(`${path}/deliveries`, {
    poll: () => !isDeleted && 2000,
  });
  const test = useChange((tested: string) =>
    api<Delivery>("POST", `${path}/test`, { version: tested }),
  );
  const pause = useSave("/webhooks", () =>
    api("PATCH", path, { body: { paused: !isPaused }, version }),
  );
  const [step, setStep] = useState<"change" | "secret" | "delete" | number>();
  const [renewed, setRenewed] = useState<WebhookWithSecret>();
  const endStep = (): void => setStep(undefined);
  if (isDeleted && step !== "change") return null;
  return (
    <Dialog shape="panel" title={name} description={webhook.url} onClose={onClose}>
      {status === "failing" && <Failing webhook={webhook} />}
      <Facts
        facts={[
          ["Status", <StatusBadge key="status" status={status} />],
          ["Format", PRESETS[webhook.format].label],
          ["Sends", webhook.events.map((type) => EVENT_LABELS[type]).join(", ")],
          ["Filter", describeFilter(webhook.filter)],
          ["Waiting", backlogOf(webhook)],
        ]}
      />
      <div className="flex flex-wrap gap-2">
        <Button variant="primary" busy={test.isPending} onClick={() => test.mutate(version)}>
          Send test
        </Button>
        <Button onClick={() => setStep("change")}>Change</Button>
        <Button busy={pause.isPending} onClick={() => pause.mutate()}>
          {isPaused ? "Resume" : "Pause"}
        </Button>
        <Button onClick={() => setStep("secret")}>New secret</Button>
        <Button onClick={() => setStep("delete")}>Delete</Button>
      </div>
      <ErrorNotice error={test.error ?? pause.error} />
      {test.data && test.variables !== version && <OutdatedTest />}
      {test.data && test.variables === version && (
        <Notice tone={test.data.error ? "bad" : "good"}>
          {test.data.error ?? `The test was taken, with status ${test.data.responseStatus}.`}
        </Notice>
      )}
      <Section title="Latest deliveries">
        <Loaded query={list}>
          {({ deliveries }) =>
            deliveries.length > 0 ? (
              <DeliveryTable deliveries={deliveries} onReplay={isPaused ? undefined : setStep} />
            ) : (
              <p className="text-muted">Nothing has been sent yet.</p>
            )
          }
        </Loaded>
      </Section>
      {step === "change" && (
        <Editing latest={webhook} shown={shownEndpoint}>
          {(edit) => <EndpointDialog edit={edit} isDeleted={isDeleted} onClose={endStep} />}
        </Editing>
      )}
      {step === "secret" && (
        <ConfirmDialog
          title={`Replace the secret of ${name}?`}
          verb="Replace"
          change={() => api<WebhookWithSecret>("POST", `${path}/secret`).then(setRenewed)}
          onClose={endStep}
        >
          The next delivery is signed with the new secret. Those that the receiver refuses meanwhile
          are retried.
        </ConfirmDialog>
      )}
      {renewed && !step && (
        <EndpointSecret webhook={renewed} onClose={() => setRenewed(undefined)} />
      )}
      {step === "delete" && (
        <ConfirmDialog
          title={`Delete ${name}?`}
          verb="Delete"
          change={() => api("DELETE", path).then(onClose)}
          onClose={endStep}
        >
          <p>Nothing more is sent to it, and its list of deliveries is deleted.</p>
          <p>Still waiting: {backlogOf(webhook).toLowerCase()}.</p>
        </ConfirmDialog>
      )}
      {typeof step === "number" && (
        <ConfirmDialog
          title={`Send again from entry ${step}?`}
          verb="Resend"
          change={() => api("POST", `${path}/retry`, { query: { after: step - 1 } })}
          onClose={endStep}
        >
          The receiver gets up to {formatCount(Math.max(1, webhook.cursor - step + 1))} entries a
          second time, in order, before any new one.
        </ConfirmDialog>
      )}
    </Dialog>
  );
}
