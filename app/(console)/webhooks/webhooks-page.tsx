"use client";

import { Plus, Webhook as WebhookIcon } from "lucide-react";
import { useQueryState } from "nuqs";
import { type ReactNode, useState } from "react";
import { postCommand } from "@/app/_client/commands";
import { useApi } from "@/app/_client/use-api";
import { useLastListed } from "@/app/_client/use-last-listed";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { ConsolePage } from "@/app/_components/console-page";
import { CopyBlock } from "@/app/_components/copy";
import { EmptyState } from "@/app/_components/empty-state";
import { Loaded } from "@/app/_components/loaded";
import type { Webhook } from "@/lib/client/types";
import { EndpointDialog } from "./endpoint-dialog";
import { EndpointPanel } from "./endpoint-panel";
import { EndpointTable } from "./endpoint-table";
import { InboundCard } from "./inbound-card";

export function WebhooksPage(): ReactNode {
  const list = useApi<{ webhooks: Webhook[] }>("/webhooks", { poll: () => 3000 });
  const [openId, open] = useQueryState("endpoint", { history: "push" });
  const [isAdding, setAdding] = useState(false);
  const [opened, isDeleted] = useLastListed(list.data?.webhooks, ({ id }) => id === openId);
  return (
    <ConsolePage
      title="Webhooks"
      description="Send the log and its alarms to other systems, and record what they send."
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
          Add endpoint
        </Button>
      }
    >
      <Card
        flush
        title="Outbound"
        description="Signed, in order, and retried until they are taken."
      >
        <Loaded query={list}>
          {({ webhooks }) =>
            webhooks.length > 0 ? (
              <EndpointTable webhooks={webhooks} onOpen={({ id }) => open(id)} />
            ) : (
              <EmptyState
                icon={WebhookIcon}
                title="No endpoints yet"
                description="Add your own server, Splunk or Datadog to get audit entries, checkpoints, a broken log and news of privacy requests. With an admin key, this does the same:"
              >
                <CopyBlock
                  label="command"
                  text={postCommand("/webhooks", { url: "https://YOUR-SERVER/hooks/kairn" })}
                />
              </EmptyState>
            )
          }
        </Loaded>
      </Card>
      <InboundCard />
      {isAdding && <EndpointDialog onClose={() => setAdding(false)} />}
      {opened && (
        <EndpointPanel webhook={opened} isDeleted={isDeleted} onClose={() => open(null)} />
      )}
    </ConsolePage>
  );
}
