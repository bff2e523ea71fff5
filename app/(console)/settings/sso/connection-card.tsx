import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { leaveForProvider } from "@/app/_client/providers";
import { useSave } from "@/app/_client/use-api";
import { Badge } from "@/app/_components/badge";
import { Button } from "@/app/_components/button";
import { Card, Section } from "@/app/_components/card";
import { ChangeButton } from "@/app/_components/change-button";
import { Switch } from "@/app/_components/choice";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { CopyBlock } from "@/app/_components/copy";
import { Editing } from "@/app/_components/editing";
import { Facts } from "@/app/_components/facts";
import { ErrorNotice } from "@/app/_components/notice";
import type { SsoState } from "@/lib/client/types";
import { ConnectionDialog, shownConnection } from "./connection-dialog";

type Connected = SsoState & { connection: NonNullable<SsoState["connection"]> };

function Connection({ connection, tested, signInUrl, version }: Connected): ReactNode {
  const { issuer, clientId, allowedDomains, provision, defaultRole, enforced } = connection;
  const toggle = useSave("/sso", () =>
    api("PUT", "/sso", { body: { ...connection, enforced: !enforced }, version }),
  );
  return (
    <>
      <Facts
        facts={[
          ["Issuer", issuer],
          ["Client ID", clientId],
          ["Domains", allowedDomains.join(", ")],
          [
            "Newcomers",
            provision
              ? `Get an account with the role ${defaultRole}`
              : "Need an invitation or SCIM",
          ],
          [
            "Your sign-in",
            tested ? (
              <Badge key="works" tone="good">
                Works
              </Badge>
            ) : (
              "Not tested in this session"
            ),
          ],
        ]}
      />
      <Section title="Where your people sign in">
        <CopyBlock label="sign-in address" text={signInUrl} />
      </Section>
      <Switch
        label="Enforce single sign-on"
        hint={
          tested || enforced
            ? "Passwords and Google are refused, and sessions that came another way end. API keys keep working."
            : "Test your own sign-in first, so that this can't lock you out."
        }
        checked={enforced}
        disabled={toggle.isPending || !(tested || enforced)}
        onChange={() => toggle.mutate()}
      />
      <ErrorNotice error={toggle.error} />
    </>
  );
}

export function ConnectionCard({ state }: { state: SsoState }): ReactNode {
  const { connection, tested } = state;
  const [dialog, setDialog] = useState<"edit" | "remove">();
  const close = (): void => setDialog(undefined);
  const actions = (
    <div className="flex flex-wrap gap-2">
      {connection && <Button onClick={() => setDialog("remove")}>Remove</Button>}
      <Button variant={connection ? "secondary" : "primary"} onClick={() => setDialog("edit")}>
        {connection ? "Edit" : "Connect a provider"}
      </Button>
      {connection && !tested && (
        <ChangeButton
          variant="primary"
          change={() =>
            leaveForProvider("/me/identities", { method: "sso", next: "/settings/sso" })
          }
        >
          Test sign-in
        </ChangeButton>
      )}
    </div>
  );
  return (
    <Card title="Single sign-on" description="With any OpenID Connect provider." action={actions}>
      {connection ? (
        <Connection {...state} connection={connection} />
      ) : (
        <>
          <p className="text-muted">
            At your provider, create a web application with this redirect URI. Then connect it here
            with its issuer, client ID and secret.
          </p>
          <CopyBlock label="redirect URI" text={state.redirectUri} />
        </>
      )}
      {dialog === "edit" && (
        <Editing latest={state} shown={shownConnection}>
          {(edit) => <ConnectionDialog edit={edit} onClose={close} />}
        </Editing>
      )}
      {dialog === "remove" && (
        <ConfirmDialog
          title="Remove single sign-on?"
          verb="Remove"
          change={() => api("DELETE", "/sso", { version: state.version })}
          onClose={close}
        >
          <p>
            Everyone else who signed in through {connection?.issuer} is signed out. Accounts stay,
            and those that have no password can set one with “Forgot your password?”.
          </p>
        </ConfirmDialog>
      )}
    </Card>
  );
}
