"use client";

import { UserPlus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { useApi, useSave } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { Switch } from "@/app/_components/choice";
import { ConsolePage } from "@/app/_components/console-page";
import { Loaded } from "@/app/_components/loaded";
import { ErrorNotice } from "@/app/_components/notice";
import type { SecurityPolicy, SentInvitation } from "@/lib/client/types";
import { Invitations } from "./invitations";
import { InviteDialog, SentDialog } from "./invite-dialog";
import { MemberList } from "./member-list";
import { PendingKeys } from "./pending-keys";

function PolicyCard(): ReactNode {
  const policy = useApi<SecurityPolicy>("/security-policy");
  const { mutate, error, isPending } = useSave("/security-policy", (requireMfa: boolean) =>
    api("PUT", "/security-policy", { body: { requireMfa }, version: policy.data?.version }),
  );
  return (
    <Card>
      <Loaded query={policy}>
        {({ requireMfa }) => (
          <Switch
            label="Require a second factor"
            hint="Whoever has none, you included, must add one before they can do anything else. It applies to single sign-on too."
            checked={requireMfa}
            disabled={isPending}
            onChange={() => mutate(!requireMfa)}
          />
        )}
      </Loaded>
      <ErrorNotice error={error} />
    </Card>
  );
}

export function MembersPage(): ReactNode {
  const [isInviting, setInviting] = useState(false);
  const [sent, setSent] = useState<SentInvitation>();
  function closeInvitation(invitation?: SentInvitation): void {
    setInviting(false);
    setSent(invitation);
  }
  return (
    <ConsolePage
      title="Members"
      description="The people who can sign in to this workspace."
      actions={
        <Button variant="primary" icon={UserPlus} onClick={() => setInviting(true)}>
          Invite
        </Button>
      }
    >
      <PendingKeys />
      <MemberList />
      <Invitations onSent={setSent} />
      <PolicyCard />
      {isInviting && <InviteDialog onClose={closeInvitation} />}
      {sent && <SentDialog sent={sent} onClose={() => setSent(undefined)} />}
    </ConsolePage>
  );
}
