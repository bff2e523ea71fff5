import Link from "next/link";
import type { ReactNode } from "react";
import { useCan } from "@/app/_client/caller";
import { useApi } from "@/app/_client/use-api";
import { Notice } from "@/app/_components/notice";
import type { HoldSources } from "@/lib/client/types";

type Props = { sources: HoldSources["not_searched"]; children?: ReactNode };

/** The connectors that may know a held person by another name, and didn't answer. */
export function UnaskedNotice({ sources, children }: Props): ReactNode {
  const canOpen = useCan("admin");
  if (sources.length === 0) return null;
  const title = `Can't be asked for names: ${sources.map(({ source }) => source).join(", ")}`;
  return (
    <Notice tone="warn" title={title}>
      {sources.map(({ source, reason }) => (
        <p key={`${source} ${reason}`}>{sources.length > 1 ? `${source}: ${reason}` : reason}</p>
      ))}
      <p>
        {children ??
          "A held person may go by another ID or email there. Until it answers, erasures stop, and purges keep everybody's data that such a hold could cover."}{" "}
        {canOpen && (
          <Link href="/connectors" prefetch={false} className="link">
            Open connectors
          </Link>
        )}
      </p>
    </Notice>
  );
}

/** Asks the connectors for the names of held people, and warns of those that don't answer. */
export function HoldSourcesNotice(): ReactNode {
  const { data } = useApi<HoldSources>("/audit/legal-hold/sources");
  return <UnaskedNotice sources={data?.not_searched ?? []} />;
}
