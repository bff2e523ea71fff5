import { Smartphone } from "lucide-react";
import type { ReactNode } from "react";
import { useSingleMutation } from "@/app/_client/use-single-mutation";
import type { MfaResult } from "@/lib/client/types";
import { api } from "../../_client/api";
import { fieldError } from "../../_client/field-errors";
import { useChange } from "../../_client/use-api";
import { Button } from "../button";
import { CopyBlock } from "../copy";
import { TextField } from "../field";
import type { FormValues } from "../form";
import { FormDialog } from "../form-dialog";
import { ErrorNotice } from "../notice";
import { BackupCodesDialog } from "./backup-codes";

type DialogProps = { setup: MfaResult; onClose: (isEnabled: boolean) => void };

function AppDialog({ setup: { qrCode, secret = "" }, onClose }: DialogProps): ReactNode {
  const change = useChange(({ token }: FormValues) =>
    api<MfaResult>("POST", "/auth/mfa", { body: { action: "enable", token } }),
  );
  const { data, error } = change;
  if (data?.backupCodes)
    return <BackupCodesDialog codes={data.backupCodes} onClose={() => onClose(true)} />;
  return (
    <FormDialog
      title="Set up an authenticator app"
      description="Scan the code with the app, or type the secret into it."
      verb="Turn on"
      change={change}
      fields={["token"]}
      onClose={() => onClose(false)}
    >
      <img src={qrCode} alt="QR code of the secret" className="mx-auto size-48 rounded-lg border" />
      <CopyBlock label="secret" text={secret} />
      <TextField
        label="Code"
        name="token"
        hint="The six digits that the app shows now."
        inputMode="numeric"
        autoComplete="one-time-code"
        required
        error={fieldError(error, "token") && "The code is wrong. Check your phone's clock."}
      />
    </FormDialog>
  );
}

/** The button, and all that follows from it. */
export function AddApp({ label, onAdded }: { label: string; onAdded?: () => void }): ReactNode {
  const { mutate, data, error, isPending, reset } = useSingleMutation({
    mutationFn: () => api<MfaResult>("POST", "/auth/mfa", { body: { action: "setup" } }),
  });
  function close(isEnabled: boolean): void {
    reset();
    if (isEnabled) onAdded?.();
  }
  return (
    <>
      <Button icon={Smartphone} busy={isPending} onClick={() => mutate()}>
        {label}
      </Button>
      <ErrorNotice error={error} />
      {data && <AppDialog setup={data} onClose={close} />}
    </>
  );
}
