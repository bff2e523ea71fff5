import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api } from "@/app/_client/api";
import { counted, formatCount } from "@/app/_client/format";
import { useDebounced } from "@/app/_client/use-debounced";
import { Facts } from "@/app/_components/facts";
import { Notice } from "@/app/_components/notice";
import type { HeldClass, HoldPreview } from "@/lib/client/types";
import { CLASS_NAMES } from "../settings/retention/class-names";
import { shortList } from "./hold-facts";
import { UnaskedNotice } from "./hold-sources";

export type Reach = {
  subject_id: string | null;
  start_date: string | null;
  end_date: string | null;
  data_classes: string[] | null;
};

function Match({ preview }: { preview: HoldPreview }): ReactNode {
  const { names, customers, found_in: foundIn, held, matched, not_searched: missing } = preview;
  const counts = Object.entries(held).filter(([, count]) => count > 0);
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  const whose = names.length > 0 ? "" : " of everyone's";
  const people = customers.map(({ customer_id: id, name }) => (name ? `${name} (${id})` : id));
  return (
    <>
      {matched ? (
        <Notice
          tone={total > 0 ? "neutral" : "warn"}
          title={
            total > 0
              ? `This would hold ${counted(total, "record")}${whose} in Kairn`
              : "Kairn has nothing for this hold to keep yet"
          }
        >
          <Facts
            facts={[
              ["Customers", people.join(", ")],
              ["IDs and emails", shortList(names)],
              ["Also known to", foundIn.join(", ")],
              ...counts.map(([name, count]): [string, string] => [
                CLASS_NAMES[name as HeldClass],
                formatCount(count),
              ]),
            ]}
          />
        </Notice>
      ) : (
        <Notice tone="warn" title="This subject matched nobody">
          No customer, record or entry has this ID or email
          {missing.length === 0 && ", and no connector links it to another"}. Check the spelling.
          The hold can still be placed, and then covers what arrives later.
        </Notice>
      )}
      <UnaskedNotice sources={missing}>
        The names and counts may be incomplete. Once the hold is placed, nothing that it could cover
        is purged or erased until this source answers.
      </UnaskedNotice>
    </>
  );
}

/** Whom and how much a hold would cover. It never shows the answer for earlier input. */
export function HoldMatch({ reach }: { reach: Reach }): ReactNode {
  const typed = JSON.stringify(reach);
  const settled = useDebounced(typed);
  const { data, error } = useQuery({
    queryKey: ["preview", "hold", settled],
    queryFn: ({ signal }) =>
      api<HoldPreview>("POST", "/audit/legal-hold/preview", { body: JSON.parse(settled), signal }),
    gcTime: 0,
  });
  const isCurrent = typed === settled;
  let shown: ReactNode = <Notice title="Counting what this would hold…" />;
  if (isCurrent && data) shown = <Match preview={data} />;
  if (isCurrent && error) shown = <Notice title="This can't be counted">{error.message}</Notice>;
  return (
    <section aria-label="What it would hold" className="space-y-3">
      {shown}
    </section>
  );
}
