"use client";

import { Download, ShieldCheck, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { useCan } from "@/app/_client/caller";
import { useApi, useChange } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { ConsolePage } from "@/app/_components/console-page";
import { Loaded } from "@/app/_components/loaded";
import type { LogPage, Verdict } from "@/lib/client/types";
import { ActivityChart } from "./activity-chart";
import { EntryPanel } from "./entry/entry-panel";
import { EntryTable } from "./entry-table";
import { ExportDialog } from "./export-dialog";
import { FilterBar } from "./filters/filter-bar";
import { LeftOutNotice } from "./filters/left-out-notice";
import { FirstEvent } from "./first-event";
import { ImportDialog } from "./import/import-dialog";
import { useView } from "./use-view";
import { VerifyDialog } from "./verify-dialog";

export function AuditLogPage(): ReactNode {
  const { filters, isFiltered, order, page, entry, narrow } = useView();
  const canImport = useCan("events:write");
  const [dialog, setDialog] = useState<"import" | "export" | "verify">();
  const close = (): void => setDialog(undefined);
  const list = useApi<LogPage>("/audit-logs", { query: { ...filters, order, page } });
  const verification = useChange(() => api<Verdict>("GET", "/audit-logs/verify"));

  function verify(): void {
    setDialog("verify");
    verification.mutate();
  }

  return (
    <ConsolePage
      title="Audit log"
      description="Who did what, and when. Any change to an entry can be detected."
      actions={
        <>
          {canImport && (
            <Button icon={Upload} onClick={() => setDialog("import")}>
              Import
            </Button>
          )}
          <Button icon={Download} onClick={() => setDialog("export")}>
            Export
          </Button>
          <Button variant="primary" icon={ShieldCheck} onClick={verify}>
            Verify
          </Button>
        </>
      }
    >
      {!isFiltered && list.data && <FirstEvent list={list.data} />}
      <FilterBar />
      <LeftOutNotice />
      <ActivityChart filters={filters} onNarrow={narrow} />
      <Loaded query={list}>
        {(found) => <EntryTable list={found} isStale={list.isPlaceholderData} />}
      </Loaded>
      {entry && <EntryPanel key={entry} id={entry} />}
      {dialog === "import" && <ImportDialog onClose={close} />}
      {dialog === "export" && <ExportDialog list={list.data} onClose={close} />}
      {dialog === "verify" && <VerifyDialog verification={verification} onClose={close} />}
    </ConsolePage>
  );
}
