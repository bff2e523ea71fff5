"use client";

import { ArrowLeft } from "lucide-react";
import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { useApi } from "@/app/_client/use-api";
import { ButtonLink } from "@/app/_components/button";
import { ConsolePage } from "@/app/_components/console-page";
import { Loaded } from "@/app/_components/loaded";
import type { Connector } from "@/lib/client/types";
import { KINDS } from "../kinds";
import { MapCard } from "../map/map-card";
import { ConnectionCard } from "./connection-card";

export function ConnectorPage(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const found = useApi<Connector>(`/connectors/${id}`);
  const kind = found.data && KINDS[found.data.type];
  return (
    <ConsolePage
      title={found.data?.name ?? "Connector"}
      description={kind ? `${kind.name}. ${kind.hint}` : ""}
      actions={
        <ButtonLink icon={ArrowLeft} href="/connectors">
          All connectors
        </ButtonLink>
      }
    >
      <Loaded query={found}>
        {(connector) => (
          <>
            <ConnectionCard connector={connector} />
            {connector.type === "postgres" && <MapCard connector={connector} />}
          </>
        )}
      </Loaded>
    </ConsolePage>
  );
}
