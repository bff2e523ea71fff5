import { Play, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { ApiError, api, isStale } from "@/app/_client/api";
import { fieldError, otherError } from "@/app/_client/field-errors";
import { useChange } from "@/app/_client/use-api";
import type { Edit } from "@/app/_client/use-edit";
import { useLeaveWarning } from "@/app/_client/use-leave-warning";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { ConsolePage } from "@/app/_components/console-page";
import { TextField } from "@/app/_components/field";
import { SaveError } from "@/app/_components/save-error";
import type { Pipeline, Preview, Transform } from "@/lib/client/pipeline-types";
import { NodeCard } from "../forms/node-card";
import { RunsCard } from "../runs/runs-card";
import {
  type Draft,
  NEW_DRAFT,
  type NodeKey,
  nodeAt,
  type Saved,
  savedOf,
  shownPipeline,
} from "./draft";
import { ExposureCard } from "./exposure-card";
import { Flow } from "./flow";
import { PreviewCard } from "./preview-card";
import { needsConfirming, RunDialog } from "./run-dialog";
import { usePreview } from "./use-preview";

export function Editor({ initial }: { initial?: Pipeline }): ReactNode {
  const router = useRouter();
  const [saved, setSaved] = useState(initial && savedOf(initial));
  const [draft, setDraft] = useState(saved?.draft ?? NEW_DRAFT);
  const [latest, setLatest] = useState<Saved>();
  // Counts the times that the draft was replaced, since a node's form holds some of it too.
  const [loads, setLoads] = useState(0);
  const [selected, setSelected] = useState<NodeKey>("source");
  const [doubts, setDoubts] = useState<Preview>();
  const [isDeleting, setDeleting] = useState(false);
  const preview = usePreview(draft);
  const isDirty = draft !== (saved?.draft ?? NEW_DRAFT);
  useLeaveWarning(isDirty);

  async function save(): Promise<Saved> {
    if (saved && !isDirty) return saved;
    const { id, version } = await api<Pipeline>(
      saved ? "PATCH" : "POST",
      saved ? `/pipelines/${saved.id}` : "/pipelines",
      { body: draft, version: saved?.version },
    );
    setSaved({ id, version, draft });
    // Not through the router, which would start the editor afresh.
    if (!saved) history.replaceState(null, "", `/pipelines/${id}`);
    return { id, version, draft };
  }

  async function run({ id, version }: Saved): Promise<void> {
    // Asked anew, since the preview on screen may be a keystroke behind.
    const checked = await api<Preview>("POST", `/pipelines/${id}/preview`, { version });
    if (needsConfirming(draft, checked)) setDoubts(checked);
    else await api("POST", `/pipelines/${id}/runs`, { version });
  }

  const submit = useChange(async (andRun: boolean) => {
    try {
      const stored = await save();
      if (andRun) await run(stored);
    } catch (error) {
      if (saved && isStale(error)) setLatest(savedOf(await api("GET", `/pipelines/${saved.id}`)));
      const [node] =
        error instanceof ApiError ? error.errors.flatMap(({ path }) => nodeAt(path) ?? []) : [];
      if (node !== undefined) setSelected(node);
      throw error;
    }
  });

  function change(part: Partial<Draft>, select?: NodeKey): void {
    setDraft((old) => ({ ...old, ...part }));
    if (select !== undefined) setSelected(select);
    if (submit.isError) submit.reset();
  }

  const add = (transform: Transform): void => {
    const at = typeof selected === "number" ? selected + 1 : draft.transforms.length;
    change({ transforms: draft.transforms.toSpliced(at, 0, transform) }, at);
  };
  const refused =
    submit.error instanceof ApiError ? submit.error.errors.map(({ path }) => path) : [];
  const faulty = [
    ...refused.map(nodeAt),
    ...(preview.data?.problems ?? []).map(({ index }) => index),
    preview.error ? "source" : undefined,
  ];
  const otherFault = otherError(submit.error, [
    "name",
    ...refused.filter((path) => nodeAt(path) !== undefined),
  ]);

  const conflict: Edit<Saved> | undefined = saved &&
    latest && {
      begun: saved,
      latest,
      shown: shownPipeline,
      moveTo: setSaved,
      discard() {
        setDraft(latest.draft);
        setSelected("source");
        setLoads(loads + 1);
      },
    };

  return (
    <ConsolePage
      title={saved?.draft.name ?? "New pipeline"}
      description={
        saved && isDirty
          ? "It has changes that aren't saved."
          : "Rows pass through the nodes in order. Choose a node to set it up."
      }
      actions={
        <>
          {saved && (
            <Button
              variant="quiet"
              icon={Trash2}
              aria-label="Delete pipeline"
              onClick={() => setDeleting(true)}
            />
          )}
          <Button
            disabled={saved && !isDirty}
            busy={submit.isPending && !submit.variables}
            onClick={() => submit.mutate(false)}
          >
            {saved && !isDirty ? "Saved" : "Save"}
          </Button>
          <Button
            variant="primary"
            icon={Play}
            busy={submit.isPending && submit.variables}
            onClick={() => submit.mutate(true)}
          >
            {saved && !isDirty ? "Run" : "Save and run"}
          </Button>
        </>
      }
    >
      <SaveError edit={conflict} error={otherFault} reset={submit.reset} />
      {saved && <RunsCard pipelineId={saved.id} />}
      <Card>
        <div className="max-w-sm">
          <TextField
            label="Name"
            placeholder="Customers for analytics"
            value={draft.name}
            error={fieldError(submit.error, "name")}
            onChange={({ target }) => change({ name: target.value })}
          />
        </div>
        <Flow
          draft={draft}
          selected={selected}
          faulty={faulty}
          onSelect={setSelected}
          onAdd={add}
        />
      </Card>
      <div className="grid items-start gap-4 xl:grid-cols-2">
        <div className="flex min-w-0 flex-col gap-4">
          <NodeCard
            key={`${loads} ${selected}`}
            draft={draft}
            node={selected}
            preview={preview.data}
            error={submit.error}
            onChange={change}
          />
          {preview.data && (
            <ExposureCard
              preview={preview.data}
              isStale={preview.isStale}
              transforms={draft.transforms}
              onChange={(transforms) => change({ transforms })}
            />
          )}
        </div>
        <PreviewCard preview={preview} />
      </div>
      {saved && doubts && (
        <RunDialog
          pipelineId={saved.id}
          version={saved.version}
          target={saved.draft.target}
          preview={doubts}
          onClose={() => setDoubts(undefined)}
        />
      )}
      {saved && isDeleting && (
        <ConfirmDialog
          title={`Delete ${saved.draft.name}?`}
          verb="Delete"
          change={() =>
            api("DELETE", `/pipelines/${saved.id}`).then(() => router.push("/pipelines"))
          }
          onClose={() => setDeleting(false)}
        >
          <p>
            Its runs and their stored downloads go with it. Tables that it wrote, its metrics and
            its audit entries stay.
          </p>
        </ConfirmDialog>
      )}
    </ConsolePage>
  );
}
