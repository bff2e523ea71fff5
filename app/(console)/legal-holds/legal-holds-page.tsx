"use client";

import { Plus, Scale } from "lucide-react";
import { parseAsString, useQueryStates } from "nuqs";
import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { useCan } from "@/app/_client/caller";
import { postCommand } from "@/app/_client/commands";
import { useApi } from "@/app/_client/use-api";
import { Button, ButtonLink } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { ConsolePage } from "@/app/_components/console-page";
import { CopyBlock } from "@/app/_components/copy";
import { EmptyState } from "@/app/_components/empty-state";
import { Loaded } from "@/app/_components/loaded";
import { Notice } from "@/app/_components/notice";
import type { LegalHold } from "@/lib/client/types";
import { HoldFacts } from "./hold-facts";
import { HoldList } from "./hold-list";
import { HoldSourcesNotice } from "./hold-sources";
import { PlaceHoldDialog } from "./place-hold-dialog";
import { useClassHolds } from "./use-class-holds";

const PARAMETERS = { new: parseAsString, subject: parseAsString.withDefault("") };
const EXAMPLE = { name: "Example case", reason: "Pending dispute", subject_id: "c_1" };

export function LegalHoldsPage(): ReactNode {
  const list = useApi<{ holds: LegalHold[] }>("/audit/legal-hold", { query: { status: "all" } });
  const classHolds = useClassHolds();
  const canChange = useCan("admin");
  const [address, setAddress] = useQueryStates(PARAMETERS);
  const [releasing, setReleasing] = useState<LegalHold>();
  return (
    <ConsolePage
      title="Legal holds"
      description="A hold keeps data from every purge and erasure until it is released."
      actions={
        canChange && (
          <Button variant="primary" icon={Plus} onClick={() => setAddress({ new: "hold" })}>
            Place a hold
          </Button>
        )
      }
    >
      <HoldSourcesNotice />
      {classHolds && classHolds.length > 0 && (
        <Notice
          title="Held whole by their retention policy"
          action={<ButtonLink href="/settings/retention">Open retention</ButtonLink>}
        >
          {classHolds.join(", ")}
        </Notice>
      )}
      <Loaded query={list}>
        {({ holds }) => {
          const active = holds.filter(({ status }) => status === "active");
          return (
            <>
              {active.length === 0 && (
                <Card>
                  <EmptyState
                    icon={Scale}
                    title={
                      classHolds?.length === 0 ? "No hold is active" : "No named hold is active"
                    }
                    description="When a dispute or an investigation needs data kept, hold a period, a person or a class of data."
                  >
                    {canChange && holds.length === 0 && (
                      <CopyBlock label="command" text={postCommand("/audit/legal-hold", EXAMPLE)} />
                    )}
                  </EmptyState>
                </Card>
              )}
              <HoldList
                title="Active"
                description="In force now."
                holds={active}
                onRelease={canChange ? setReleasing : undefined}
              />
              <HoldList
                title="Released"
                description="They hold nothing, and stay on record."
                holds={holds.filter(({ status }) => status === "released")}
              />
            </>
          );
        }}
      </Loaded>
      {canChange && address.new && (
        <PlaceHoldDialog subject={address.subject} onClose={() => setAddress(null)} />
      )}
      {releasing && (
        <ConfirmDialog
          title={`Release ${releasing.name}?`}
          verb="Release"
          change={() => api("DELETE", `/audit/legal-hold/${releasing.id}`)}
          onClose={() => setReleasing(undefined)}
        >
          <p>
            What only this hold kept can be erased again, and the next purge deletes whatever of it
            is past its retention period.
          </p>
          <HoldFacts hold={releasing} />
        </ConfirmDialog>
      )}
    </ConsolePage>
  );
}
