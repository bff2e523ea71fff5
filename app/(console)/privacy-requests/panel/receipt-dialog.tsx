import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { verifyReceiptCommand } from "@/app/_client/commands";
import { saveFile } from "@/app/_client/save-file";
import { useApi } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Section } from "@/app/_components/card";
import { Dialog } from "@/app/_components/dialog";
import { Facts } from "@/app/_components/facts";
import { Actions } from "@/app/_components/form";
import { KairnCommand } from "@/app/_components/kairn-command";
import { Loaded } from "@/app/_components/loaded";
import { Notice } from "@/app/_components/notice";
import { Time } from "@/app/_components/time";
import type { SignedReceipt } from "@/lib/client/types";
import { SourceList } from "../source-list";

/** Words of other people's that the receipt quotes, and that Kairn can't vouch for. */
function quotedIn({ sources }: SignedReceipt["receipt"]): string[] {
  const quoted = sources.flatMap(({ name, type, tables }) =>
    tables
      .flatMap(({ kept }) => kept)
      .flatMap(({ holdId, reason }) => {
        if (holdId) return reason.includes(holdId) ? [] : "the name of a legal hold";
        return type === "rest" ? `the reasons that ${name} gave` : [];
      }),
  );
  return [...new Set(quoted)];
}

function Receipt({ signed }: { signed: SignedReceipt }): ReactNode {
  const { requestId, requestedAt, completedAt, authority, summary, sources } = signed.receipt;
  const quoted = quotedIn(signed.receipt);
  const fileName = `receipt-${requestId}.json`;
  const save = (): void =>
    saveFile(
      fileName,
      new Blob([`${JSON.stringify(signed, null, 2)}\n`], { type: "application/json" }),
    );
  return (
    <>
      <Facts
        facts={[
          ["Result", summary],
          ["Request", requestId],
          ["Opened", <Time key="opened" value={requestedAt} precision="second" />],
          ["Completed", <Time key="completed" value={completedAt} precision="second" />],
          ["Ordered by", `Entry ${authority} of the audit log`],
        ]}
      />
      {quoted.length > 0 ? (
        <Notice tone="warn" title="It may name the person">
          It quotes {quoted.join(" and ")}. Read it before you pass it on.
        </Notice>
      ) : (
        <p className="text-muted">It names the request, and not the person.</p>
      )}
      <SourceList sources={sources} />
      <Section title="Check the saved file offline">
        <KairnCommand text={verifyReceiptCommand(fileName, signed.verifierKey)} />
      </Section>
      <Actions>
        <Button variant="primary" icon={Download} onClick={save}>
          Save receipt
        </Button>
      </Actions>
    </>
  );
}

export function ReceiptDialog({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const receipt = useApi<SignedReceipt>(`/dsar/${id}/receipt`);
  return (
    <Dialog
      shape="medium"
      title="Receipt"
      description="Signed with the log's key."
      onClose={onClose}
    >
      <Loaded query={receipt}>{(signed) => <Receipt signed={signed} />}</Loaded>
    </Dialog>
  );
}
