import { Network, Plus, ScanSearch } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { api, isStale } from "@/app/_client/api";
import { useApi, useSave } from "@/app/_client/use-api";
import { useEdit } from "@/app/_client/use-edit";
import { useLeaveWarning } from "@/app/_client/use-leave-warning";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { EmptyState } from "@/app/_components/empty-state";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import { SaveError } from "@/app/_components/save-error";
import type { Connector, DatabaseSchema, DataMap, Proposal } from "@/lib/client/types";
import { Notes, TestOutcome, useTest } from "../test-outcome";
import { AddTableDialog } from "./add-table-dialog";
import { DiscoverDialog } from "./discover-dialog";
import { addTable, findTable, labelOf, shownMap } from "./edit-map";
import { MapDrawing } from "./map-drawing";
import { SaveFaults } from "./save-faults";
import { TableEditor } from "./table-editor";

export function MapCard({ connector }: { connector: Connector }): ReactNode {
  const { id, dataMap } = connector;
  const path = `/connectors/${id}`;
  const catalog = useApi<DatabaseSchema>(`${path}/schema`);
  const [draft, setDraft] = useState<DataMap>();
  const [notes, setNotes] = useState<string[]>([]);
  const [chosen, setChosen] = useState<string>();
  const [step, setStep] = useState<"discover" | "add">();
  const editor = useRef<HTMLDivElement>(null);
  const test = useTest(id);
  const editing = useEdit(connector, {
    shown: shownMap,
    writesOnlyShown: true,
    // A proposal or a new table is an edit from the moment that its dialog opens.
    isUnderWay: draft !== undefined || step !== undefined,
    discard: () => replace(),
  });
  const save = useSave(
    path,
    async (sent: DataMap) => {
      const { version } = editing.begun;
      return {
        sent,
        saved: await api<Connector>("PATCH", path, { body: { dataMap: sent }, version }),
      };
    },
    ({ sent, saved }) => {
      editing.moveTo(saved);
      // What was edited while this was under way is still unsaved.
      setDraft((latest) => (latest === sent ? undefined : latest));
      test.mutate(saved.version);
    },
  );
  useLeaveWarning(draft !== undefined);

  const map = draft ?? dataMap;
  const schema = catalog.data?.tables;
  const table =
    map && (findTable(map.tables, chosen) ?? findTable(map.tables, labelOf(map.subject)));
  const unmapped = schema?.filter((one) => map && !findTable(map.tables, labelOf(one))) ?? [];
  const endStep = (): void => setStep(undefined);

  function edit(next: DataMap | undefined): void {
    setDraft(next);
    if (!save.isPending) save.reset();
    test.reset();
  }

  function replace(proposal?: Proposal): void {
    edit(proposal?.dataMap);
    setNotes(proposal?.notes ?? []);
    endStep();
  }

  /** On a narrow screen the editor is below the drawing, so the focus takes the view there. */
  function select(label: string): void {
    setChosen(label);
    requestAnimationFrame(() => editor.current?.focus());
  }

  const retry = (
    <Button busy={catalog.isFetching} onClick={() => catalog.refetch()}>
      Try again
    </Button>
  );
  const actions = (
    <div className="flex gap-2">
      {map && (
        <Button icon={Plus} disabled={unmapped.length === 0} onClick={() => setStep("add")}>
          Add table
        </Button>
      )}
      <Button
        variant={map ? "secondary" : "primary"}
        icon={ScanSearch}
        disabled={!schema}
        onClick={() => setStep("discover")}
      >
        Discover
      </Button>
    </div>
  );
  return (
    <Card
      title="Data map"
      description="Where a person's rows are, and what an erasure does to them."
      action={actions}
    >
      <ErrorNotice error={catalog.error} action={retry} />
      {notes.length > 0 && (
        <Notice title="Notes on the proposal">
          <Notes notes={notes} />
        </Notice>
      )}
      {map && table ? (
        <>
          <div className="grid items-start gap-6 **:scroll-mb-36 xl:grid-cols-[22rem_1fr]">
            <div className="min-w-0">
              <MapDrawing map={map} selected={labelOf(table)} onSelect={select} />
            </div>
            <div className="relative min-w-0">
              <div ref={editor} tabIndex={-1} className="absolute h-48 scroll-mt-24 outline-none" />
              <TableEditor
                key={labelOf(table)}
                map={map}
                table={table}
                schema={schema}
                error={save.error}
                onChange={edit}
              />
            </div>
          </div>
          <div className="sticky bottom-0 -mx-4 -mb-4 space-y-3 border-t bg-surface px-4 py-3">
            <div className="max-h-[30dvh] overflow-y-auto empty:hidden">
              {isStale(save.error) ? (
                <SaveError edit={editing} error={save.error} reset={save.reset} />
              ) : (
                <SaveFaults map={map} error={save.error} onSelect={select} />
              )}
              {!draft && <TestOutcome test={test} version={connector.version} />}
            </div>
            <div className="flex flex-wrap items-center gap-2">
              <p
                aria-live="polite"
                className={draft ? "flex-1 font-medium text-warn" : "flex-1 text-muted"}
              >
                {draft ? "Not saved" : "Saved"}
              </p>
              {draft && <Button onClick={() => replace()}>Discard</Button>}
              <Button
                variant="primary"
                busy={save.isPending}
                disabled={!draft}
                onClick={() => save.mutate(map)}
              >
                Save and test
              </Button>
            </div>
          </div>
        </>
      ) : (
        <EmptyState
          icon={Network}
          title="No data map yet"
          description="Privacy requests skip this database until it has one. Discover proposes a map from its foreign keys, for you to check and save."
        />
      )}
      {step === "discover" && schema && (
        <DiscoverDialog
          id={id}
          schema={schema}
          hasMap={map !== null}
          onProposal={replace}
          onClose={endStep}
        />
      )}
      {step === "add" && map && (
        <AddTableDialog
          unmapped={unmapped}
          onAdd={(added) => {
            edit(addTable(map, added));
            select(labelOf(added));
          }}
          onClose={endStep}
        />
      )}
    </Card>
  );
}
