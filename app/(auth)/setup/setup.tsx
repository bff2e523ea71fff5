"use client";

import { useQuery } from "@tanstack/react-query";
import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { api, hasCode } from "@/app/_client/api";
import { fieldError, otherError } from "@/app/_client/field-errors";
import { useSingleMutation } from "@/app/_client/use-single-mutation";
import { Button, ButtonLink } from "@/app/_components/button";
import { TextField } from "@/app/_components/field";
import { Form, type FormValues } from "@/app/_components/form";
import { KairnCommand } from "@/app/_components/kairn-command";
import { Loaded } from "@/app/_components/loaded";
import { ErrorNotice } from "@/app/_components/notice";
import { PublicPage } from "@/app/_components/public-page";
import type { SetupState } from "@/lib/client/types";
import { NewPasswordField } from "../new-password-field";
import { enterWith } from "../sign-in-with-password";

async function complete(token: string, values: FormValues): Promise<void> {
  const body = { ...values, token };
  const { tenantId } = await api<{ tenantId: string }>("POST", "/setup", { body });
  const { email, password } = values;
  await enterWith({ email, password, workspace: tenantId });
}

function SetupForm({ token, workspace, email }: SetupState & { token: string }): ReactNode {
  const { mutate, error, isPending, isSuccess } = useSingleMutation({
    mutationFn: (values: FormValues) => complete(token, values),
  });
  const field = (name: string): { name: string; required: true; error?: string } => ({
    name,
    required: true,
    error: fieldError(error, name),
  });
  return (
    <Form onSubmit={mutate}>
      {workspace === null && (
        <TextField label="Workspace name" hint="Your company or product." {...field("workspace")} />
      )}
      <TextField label="Your name" autoComplete="name" {...field("name")} />
      <TextField
        label="Email"
        inputMode="email"
        autoComplete="username"
        defaultValue={email}
        readOnly={email !== undefined}
        {...field("email")}
      />
      <NewPasswordField error={fieldError(error, "password")} />
      <ErrorNotice error={otherError(error, ["workspace", "name", "email", "password"])} />
      <Button type="submit" variant="primary" busy={isPending || isSuccess}>
        Create account
      </Button>
    </Form>
  );
}

function UnusableLink(): ReactNode {
  return (
    <PublicPage
      title="This set-up link can't be used"
      description="It is incomplete, has expired or has been used. If the account was made, sign in. Otherwise whoever runs this server can make a workspace with a new link:"
    >
      <KairnCommand text="kairn tenant create NAME" />
      <ButtonLink href="/sign-in" variant="primary">
        Sign in
      </ButtonLink>
    </PublicPage>
  );
}

export function Setup(): ReactNode {
  const token = useSearchParams().get("token");
  const link = useQuery({
    queryKey: ["setup", token],
    queryFn: () => api<SetupState>("GET", "/setup", { query: { token } }),
    enabled: Boolean(token),
    staleTime: Number.POSITIVE_INFINITY,
  });
  if (!token || hasCode(link.error, "invalid_setup_link")) return <UnusableLink />;
  return (
    <PublicPage
      title={`Set up ${link.data?.workspace ?? "Kairn"}`}
      description="Create the first admin's account. This link works once."
    >
      <Loaded query={link}>{(state) => <SetupForm token={token} {...state} />}</Loaded>
    </PublicPage>
  );
}
