import Link from "next/link";
import { type ReactNode, useState } from "react";
import { useCaller } from "@/app/_client/caller";
import { useApi } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Dialog } from "@/app/_components/dialog";
import { TextField } from "@/app/_components/field";
import { Actions, Form } from "@/app/_components/form";
import { Loaded } from "@/app/_components/loaded";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import type { Holdings, LegalHold } from "@/lib/client/types";
import { useClassHolds } from "../../legal-holds/use-class-holds";
import { DeletionRecord } from "./deletion-record";
import { RowCounts } from "./row-counts";
import { useDeletion } from "./use-deletion";

export function DeleteDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { name } = useCaller().tenant;
  const holdings = useApi<Holdings>("/admin/tenant");
  const named = useApi<{ holds: LegalHold[] }>("/audit/legal-hold").data?.holds ?? [];
  const holds = [
    ...named.map((hold) => hold.name),
    ...(useClassHolds() ?? []).map((label) => `${label} (retention policy)`),
  ];
  const [typed, setTyped] = useState("");
  const { mutate, data, error, isPending } = useDeletion();
  if (data) return <DeletionRecord deletion={data} />;
  return (
    <Dialog title={`Delete ${name}?`} onClose={isPending ? undefined : onClose}>
      <Form disposable onSubmit={() => mutate(name)}>
        {holds.length > 0 ? (
          <Notice tone="bad" title="It can't be deleted while a hold is active">
            <ul className="list-disc pl-4">
              {[...new Set(holds)].map((hold) => (
                <li key={hold}>{hold}</li>
              ))}
            </ul>
            <Link href="/legal-holds" className="link">
              Open legal holds
            </Link>
          </Notice>
        ) : (
          <>
            <Loaded query={holdings}>{({ rows }) => <RowCounts rows={rows} />}</Loaded>
            <div className="wrap-anywhere">
              <TextField
                label={`Type “${name}” to confirm`}
                autoComplete="off"
                value={typed}
                onChange={({ target }) => setTyped(target.value)}
              />
            </div>
            <ErrorNotice error={error} />
          </>
        )}
        <Actions>
          <Button disabled={isPending} onClick={onClose}>
            Cancel
          </Button>
          <Button
            type="submit"
            variant="danger"
            busy={isPending}
            disabled={holds.length > 0 || !holdings.data || typed.trim() !== name.trim()}
          >
            Delete for ever
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
