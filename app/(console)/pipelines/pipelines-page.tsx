"use client";

import { Plus, Workflow } from "lucide-react";
import Link from "next/link";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { postCommand } from "@/app/_client/commands";
import { useApi } from "@/app/_client/use-api";
import { ButtonLink } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { ConsolePage } from "@/app/_components/console-page";
import { CopyBlock } from "@/app/_components/copy";
import { EmptyState } from "@/app/_components/empty-state";
import { Loaded } from "@/app/_components/loaded";
import { type Column, Subline, Table } from "@/app/_components/table";
import { Time } from "@/app/_components/time";
import type { Pipeline } from "@/lib/client/pipeline-types";
import { describeSource, describeTarget, TRANSFORMS } from "./nodes";
import { needsAttention } from "./runs/run-findings";
import { isUnderWay, RunStatus } from "./runs/run-status";
import { UploadsCard } from "./uploads-card";

const EXAMPLE = {
  name: "Customers for analytics",
  source: { type: "records", dataClass: "customers" },
  transforms: [
    { type: "hash", fields: ["customerId", "email"], keyed: true },
    { type: "drop", fields: ["name", "attributes"] },
  ],
  target: { type: "download", format: "csv" },
};

function describeFlow({ source, transforms, target }: Pipeline): string {
  return [
    describeSource(source),
    ...transforms.map(({ type }) => TRANSFORMS[type].label),
    describeTarget(target),
  ].join(" › ");
}

const COLUMNS: Column<Pipeline>[] = [
  {
    header: "Name",
    cell: (pipeline) => (
      <>
        <Link
          href={`/pipelines/${pipeline.id}`}
          className="font-medium"
          onClick={(event) => event.stopPropagation()}
        >
          {pipeline.name}
        </Link>
        <Subline>{describeFlow(pipeline)}</Subline>
      </>
    ),
  },
  {
    header: "Last run",
    width: "w-48",
    optional: true,
    cell: ({ lastRun }) => <Time value={lastRun?.createdAt} />,
  },
  {
    header: "State",
    width: "w-32",
    cell: ({ lastRun }) =>
      lastRun ? (
        <>
          <RunStatus run={lastRun} />
          {needsAttention(lastRun) && <Subline>With warnings</Subline>}
        </>
      ) : (
        <span className="text-muted">Not run</span>
      ),
  },
];

export function PipelinesPage(): ReactNode {
  const router = useRouter();
  const list = useApi<{ pipelines: Pipeline[] }>("/pipelines", {
    poll: (data) =>
      data?.pipelines.some(({ lastRun }) => lastRun && isUnderWay(lastRun)) ? 2000 : false,
  });
  return (
    <ConsolePage
      title="Pipelines"
      description="Hand data to analytics or an outside party with its personal fields hashed or masked."
      actions={
        <ButtonLink variant="primary" icon={Plus} href="/pipelines/new">
          New pipeline
        </ButtonLink>
      }
    >
      <Loaded query={list}>
        {({ pipelines }) => (
          <Card flush>
            {pipelines.length > 0 ? (
              <Table
                label="Pipelines"
                columns={COLUMNS}
                rows={pipelines}
                rowKey={({ id }) => id}
                onRowClick={({ id }) => router.push(`/pipelines/${id}`)}
              />
            ) : (
              <EmptyState
                icon={Workflow}
                title="No pipelines yet"
                description="A pipeline reads a file, records or a connector, and writes a download or a table. Build one in the editor, or from a script:"
              >
                <CopyBlock label="command" text={postCommand("/pipelines", EXAMPLE)} />
              </EmptyState>
            )}
          </Card>
        )}
      </Loaded>
      <UploadsCard />
    </ConsolePage>
  );
}
