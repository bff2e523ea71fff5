import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { counted } from "@/app/_client/format";
import { useChange } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Choice, ChoiceGroup } from "@/app/_components/choice";
import { CopyBlock } from "@/app/_components/copy";
import { Dialog } from "@/app/_components/dialog";
import { Actions, Form } from "@/app/_components/form";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import type { Narrative, StoredRecord } from "@/lib/client/types";

const READERS = [
  ["agent", "Support agent", "The main reasons, in short."],
  ["customer", "Customer", "Plain words, for passing on."],
  ["regulator", "Regulator", "Formal, and noted in the log."],
];

const NOT_ASKED = { data: undefined, error: null, isPending: false };

type Props = { trace: StoredRecord; onClose: () => void };

export function NarrativeDialog({ trace, onClose }: Props): ReactNode {
  const [reader, setReader] = useState("agent");
  const write = useChange((mode: string) =>
    api<Narrative>("POST", `/decisions/${encodeURIComponent(trace.id)}/narrative`, {
      body: { mode },
    }),
  );
  // The reader can be changed while an answer is shown or on its way.
  const { data, error, isPending } = write.variables === reader ? write : NOT_ASKED;
  return (
    <Dialog shape="medium" title={`Explain the decision on ${trace.customerId}`} onClose={onClose}>
      <Form disposable onSubmit={() => write.mutate(reader)}>
        <ChoiceGroup legend="Reader" className="sm:grid-cols-3">
          {READERS.map(([mode = "", label = "", hint]) => (
            <Choice
              key={mode}
              type="radio"
              name="mode"
              value={mode}
              label={label}
              hint={hint}
              checked={mode === reader}
              onChange={() => setReader(mode)}
            />
          ))}
        </ChoiceGroup>
        <ErrorNotice error={error} />
        {data?.omittedFacts && (
          <Notice tone="warn">
            The trace is long, so the model wasn't given {counted(data.omittedFacts, "item")} of its
            offers, contributions and reasons.
          </Notice>
        )}
        {data && (
          <div role="status" className="space-y-1.5">
            <CopyBlock label="narrative" text={data.narrative} />
            <p className="wrap-anywhere text-muted text-xs">
              Written by {data.model}
              {data.cached && " earlier, and read from the cache"}. Check it before you pass it on.
            </p>
          </div>
        )}
        <Actions>
          <Button type="submit" variant="primary" busy={isPending}>
            Write narrative
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
