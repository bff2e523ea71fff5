import type { UseMutationResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api } from "@/app/_client/api";
import { useChange } from "@/app/_client/use-api";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import { OutdatedTest } from "@/app/_components/outdated-test";
import { Progress } from "@/app/_components/progress";
import type { TestResult } from "@/lib/client/types";

/** Its input is the version of the connector that is tested. */
type Test = UseMutationResult<TestResult, Error, string>;

export function useTest(id: string): Test {
  return useChange((version: string) =>
    api<TestResult>("POST", `/connectors/${id}/test`, { version }),
  );
}

export function Notes({ notes }: { notes: string[] }): ReactNode {
  return (
    <ul className="list-disc space-y-1 pl-4">
      {[...new Set(notes)].map((note) => (
        <li key={note}>{note}</li>
      ))}
    </ul>
  );
}

export function TestOutcome({ test, version }: { test: Test; version: string }): ReactNode {
  const { data, error, isPending, variables: tested } = test;
  if (isPending) return <Progress label="Testing" />;
  if (!data) return <ErrorNotice error={error} />;
  if (tested !== version) return <OutdatedTest />;
  const hasNotes = data.notes.length > 0;
  return (
    <Notice tone={data.ok ? (hasNotes ? "warn" : "good") : "bad"} title={data.detail}>
      {hasNotes && <Notes notes={data.notes} />}
    </Notice>
  );
}
