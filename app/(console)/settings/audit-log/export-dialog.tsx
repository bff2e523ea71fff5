import Link from "next/link";
import type { ReactNode } from "react";
import { request } from "@/app/_client/api";
import { countedEntries, dayFromNow, formatCount } from "@/app/_client/format";
import { saveFile } from "@/app/_client/save-file";
import { useChange } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Choice, ChoiceGroup } from "@/app/_components/choice";
import { Dialog } from "@/app/_components/dialog";
import { Actions, Form, type FormValues } from "@/app/_components/form";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import type { LogPage } from "@/lib/client/types";
import { useView } from "./use-view";

const MAX_ROWS = 10_000;

type Props = { list: LogPage | undefined; onClose: () => void };

export function ExportDialog({ list, onClose }: Props): ReactNode {
  const { filters, isFiltered } = useView();
  const { mutate, isPending, error } = useChange(async ({ format }: FormValues) => {
    const response = await request("GET", "/audit-export", { query: { ...filters, format } });
    saveFile(`audit-log-${dayFromNow(0)}.${format}`, await response.blob());
  }, onClose);
  const isCut = list && (list.total > MAX_ROWS || !list.totalIsExact);
  const scope = isFiltered ? "What your filters match" : "The whole log";
  return (
    <Dialog
      title="Export this view"
      description={list && !isCut ? `${scope}: ${countedEntries(list.total)}.` : `${scope}.`}
      onClose={onClose}
    >
      <Form disposable onSubmit={mutate}>
        {isCut && (
          <Notice tone="warn" title="This view is too large for one file">
            <p>
              You will get only the {formatCount(MAX_ROWS)} entries that were recorded last. Narrow
              the filters, or export any number from{" "}
              <Link href="/evidence" className="link">
                Evidence
              </Link>
              .
            </p>
          </Notice>
        )}
        <ChoiceGroup legend="Format">
          <Choice
            type="radio"
            name="format"
            value="csv"
            label="CSV"
            hint="Opens in a spreadsheet."
            defaultChecked
          />
          <Choice type="radio" name="format" value="json" label="JSON" hint="For other programs." />
        </ChoiceGroup>
        <p className="text-muted text-xs">
          Up to {formatCount(MAX_ROWS)} entries a file, and 10 exports a minute. Each export is
          recorded in the log.
        </p>
        <ErrorNotice error={error} />
        <Actions>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={isPending}>
            Download
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
