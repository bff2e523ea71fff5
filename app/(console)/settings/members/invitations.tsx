import type { ReactNode } from "react";
import { api } from "@/app/_client/api";
import { capitalized } from "@/app/_client/format";
import { useApi } from "@/app/_client/use-api";
import { Badge } from "@/app/_components/badge";
import { Card } from "@/app/_components/card";
import { ChangeButton } from "@/app/_components/change-button";
import { ErrorNotice } from "@/app/_components/notice";
import { SettingRow } from "@/app/_components/setting-row";
import { Time } from "@/app/_components/time";
import type { Invitation, SentInvitation } from "@/lib/client/types";

export function Invitations({ onSent }: { onSent: (sent: SentInvitation) => void }): ReactNode {
  const { data, error } = useApi<{ invitations: Invitation[] }>("/invitations");
  if (!data?.invitations.length) return <ErrorNotice error={error} />;
  return (
    <Card flush title="Invitations">
      {data.invitations.map(({ id, email, role, status, expiresAt, version }) => (
        <SettingRow
          key={email}
          title={email}
          state={status === "expired" && <Badge tone="warn">Expired</Badge>}
          description={
            <>
              {capitalized(role)}, until <Time value={expiresAt} />
            </>
          }
        >
          <ChangeButton
            aria-label={`New link for ${email}`}
            change={() =>
              api<SentInvitation>("POST", "/invitations", { body: { email, role }, version })
            }
            onDone={onSent}
          >
            New link
          </ChangeButton>
          <ChangeButton
            aria-label={`Revoke ${email}`}
            change={() => api("DELETE", `/invitations/${id}`)}
          >
            Revoke
          </ChangeButton>
        </SettingRow>
      ))}
    </Card>
  );
}
