import { type ReactNode, useState } from "react";
import { counted, formatCount, sentence } from "@/app/_client/format";
import { Card } from "@/app/_components/card";
import { classes } from "@/app/_components/classes";
import { inConsoleTerms } from "@/app/_components/import/options";
import { Skeleton } from "@/app/_components/loaded";
import { Notice } from "@/app/_components/notice";
import { Pager } from "@/app/_components/pager";
import { type Column, Table } from "@/app/_components/table";
import type { Preview } from "@/lib/client/pipeline-types";
import { SourceWarnings } from "../findings";
import type { LivePreview } from "./use-preview";

/** Undefined where the field isn't there. */
type Cell = string | null | undefined;
type Change = { name: string; writtenName?: string; before: Cell; after: Cell; isExposed: boolean };

function changesOf(
  { before, after }: Preview["rows"][number],
  { exposed, writtenNames }: Preview,
): Change[] {
  const [old, fresh] = [new Map(before), new Map(after)];
  return [...new Set([...old.keys(), ...fresh.keys()])].map((name) => ({
    name,
    writtenName: new Map(writtenNames).get(name),
    before: old.get(name),
    after: fresh.get(name),
    isExposed: exposed.some(({ field }) => field === name || field.startsWith(`${name}.`)),
  }));
}

function Value({ cell, look }: { cell: Cell; look?: string | false }): ReactNode {
  if (!cell)
    return (
      <span className="text-muted text-xs italic">
        {cell === undefined ? "not there" : cell === null ? "null" : "empty"}
      </span>
    );
  return (
    <code className={classes("wrap-anywhere block whitespace-pre-wrap text-xs/5", look)}>
      {cell}
    </code>
  );
}

const COLUMNS: Column<Change>[] = [
  {
    header: "Field",
    width: "w-1/4",
    cell: ({ name, writtenName }) => (
      <span title={name} className="wrap-anywhere block whitespace-normal">
        {name}
        {writtenName && <span className="block text-muted text-xs">written as {writtenName}</span>}
      </span>
    ),
  },
  { header: "Before", cell: ({ before }) => <Value cell={before} look="text-muted" /> },
  {
    header: "After",
    cell: ({ before, after, isExposed }) => (
      <Value cell={after} look={isExposed ? "text-warn" : after !== before && "text-good"} />
    ),
  },
];

function Rows({ preview }: { preview: Preview }): ReactNode {
  const [chosen, setPage] = useState(1);
  const { rows, problems } = preview;
  const page = Math.min(chosen, rows.length);
  const row = rows[page - 1];
  return (
    <>
      <div className="space-y-2 p-4 pb-2 empty:hidden">
        {problems.map(({ index, message, certain }) => (
          <Notice key={`${index} ${message}`} tone="warn">
            Transform {index + 1}: {sentence(message)}{" "}
            {!certain &&
              "That is in the rows read so far. The run stops unless a later row has it."}
          </Notice>
        ))}
        <SourceWarnings warnings={preview.warnings} />
        {preview.sampled === 0 && <p className="pb-2 text-muted">The source has no rows.</p>}
        {row?.after === null && <Notice>This row is filtered out.</Notice>}
      </div>
      {row && (
        <>
          <Table
            label="Before and after"
            columns={COLUMNS}
            rows={changesOf(row, preview)}
            rowKey={({ name }) => name}
          />
          <Pager
            label="Preview rows"
            page={page}
            limit={1}
            shown={1}
            total={rows.length}
            onPage={setPage}
          />
        </>
      )}
    </>
  );
}

export function PreviewCard({
  preview: { data, error, isStale, hasSource },
}: {
  preview: LivePreview;
}): ReactNode {
  const description =
    data?.rows.length && !data.problems.some(({ certain }) => certain)
      ? `${formatCount(data.kept)} of the first ${counted(data.sampled, "row")} would be written.`
      : undefined;
  return (
    <Card flush title="Preview" description={description}>
      {!hasSource && (
        <p className="p-4 text-muted">Set up the source to see its rows before and after.</p>
      )}
      {error && (
        <div className="p-4">
          <Notice tone="bad">{inConsoleTerms(error.message)}</Notice>
        </div>
      )}
      {hasSource && !error && (
        <div aria-busy={isStale}>{data ? <Rows preview={data} /> : <Skeleton />}</div>
      )}
    </Card>
  );
}
