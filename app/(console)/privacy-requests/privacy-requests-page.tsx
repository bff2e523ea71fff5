"use client";

import { Plus, Settings2, UserSearch } from "lucide-react";
import { parseAsInteger, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";
import { type ReactNode, useState } from "react";
import { postCommand } from "@/app/_client/commands";
import { useApi } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { ConsolePage } from "@/app/_components/console-page";
import { CopyBlock } from "@/app/_components/copy";
import { EmptyState } from "@/app/_components/empty-state";
import { SelectField } from "@/app/_components/field";
import { Loaded } from "@/app/_components/loaded";
import { ErrorNotice } from "@/app/_components/notice";
import { Pager } from "@/app/_components/pager";
import type { Accepted, DsarSettings, RequestList, Versioned } from "@/lib/client/types";
import { DecryptionKey } from "./new/decryption-key";
import { NewRequestDialog } from "./new/new-request-dialog";
import { RequestPanel } from "./panel/request-panel";
import { isRunning, STATUSES } from "./request-state";
import { RequestTable } from "./request-table";
import { SettingsDialog } from "./settings-dialog";

const LIMIT = 50;
const FILTERS = ["queued", "processing", "failed", "completed"] as const;

const PARAMETERS = {
  status: parseAsStringLiteral(FILTERS),
  page: parseAsInteger.withDefault(1),
  request: parseAsString,
  new: parseAsStringLiteral(["export", "delete"]),
  subject: parseAsString,
};

function NoRequests({ isFiltered }: { isFiltered: boolean }): ReactNode {
  if (isFiltered) return <p className="p-4 text-muted">No request has this status.</p>;
  return (
    <EmptyState
      icon={UserSearch}
      title="No privacy requests yet"
      description="When a person asks for their data, or to be forgotten, open a request here or from your own server."
    >
      <CopyBlock
        label="command"
        text={postCommand("/dsar", { requestType: "export", subjectId: "c_1" })}
      />
    </EmptyState>
  );
}

export function PrivacyRequestsPage(): ReactNode {
  const [view, setView] = useQueryStates(PARAMETERS, { history: "push" });
  const page = Math.max(1, view.page);
  const list = useApi<RequestList>("/dsar", {
    query: { order: "due", status: view.status, limit: LIMIT, offset: (page - 1) * LIMIT },
    poll: (data) => (data?.requests.some(isRunning) ? 1500 : 15_000),
  });
  const settings = useApi<Versioned<DsarSettings>>("/dsar/settings");
  const [isSetting, setSetting] = useState(false);
  const [decryptionKey, setDecryptionKey] = useState<string>();

  // The filled-in form leaves the history, so that Back doesn't offer the same erasure again.
  const leaveForm = (request: string | null): void =>
    void setView({ new: null, subject: null, request }, { history: "replace" });

  function onOpened(accepted: Accepted): void {
    setDecryptionKey(accepted.decryptionKey);
    leaveForm(accepted.requestId);
  }

  return (
    <ConsolePage
      title="Privacy requests"
      description="Export or erase one person's data, in Kairn and in your own systems."
      actions={
        <>
          <Button icon={Settings2} disabled={!settings.data} onClick={() => setSetting(true)}>
            Settings
          </Button>
          <Button variant="primary" icon={Plus} onClick={() => setView({ new: "export" })}>
            New request
          </Button>
        </>
      }
    >
      <ErrorNotice error={settings.error} />
      <Card
        flush
        title="Queue"
        description="Open requests come first, the most urgent on top."
        action={
          <SelectField
            hideLabel
            label="Status"
            value={view.status ?? ""}
            options={[
              ["", "Any status"],
              ...FILTERS.map((one) => [one, STATUSES[one].label] as const),
            ]}
            onChange={({ target }) =>
              setView({ status: PARAMETERS.status.parse(target.value), page: null })
            }
          />
        }
      >
        <Loaded query={list}>
          {({ requests, count, total }) =>
            total === 0 ? (
              <NoRequests isFiltered={view.status !== null} />
            ) : (
              <>
                <RequestTable requests={requests} onOpen={({ id }) => setView({ request: id })} />
                <Pager
                  page={page}
                  limit={LIMIT}
                  shown={count}
                  total={total}
                  onPage={(next) => setView({ page: next })}
                />
              </>
            )
          }
        </Loaded>
      </Card>
      {isSetting && settings.data && (
        <SettingsDialog settings={settings.data} onClose={() => setSetting(false)} />
      )}
      {view.new && (
        <NewRequestDialog
          type={view.new}
          customerId={view.subject}
          onOpened={onOpened}
          onClose={() => leaveForm(null)}
        />
      )}
      {decryptionKey && (
        <DecryptionKey value={decryptionKey} onClose={() => setDecryptionKey(undefined)} />
      )}
      {view.request && !view.new && !decryptionKey && (
        <RequestPanel
          key={view.request}
          id={view.request}
          onClose={() => setView({ request: null })}
        />
      )}
    </ConsolePage>
  );
}
