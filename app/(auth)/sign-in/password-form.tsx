import { type ReactNode, useState } from "react";
import { returnAddress } from "@/app/_client/return-path";
import { useSingleMutation } from "@/app/_client/use-single-mutation";
import { Button } from "@/app/_components/button";
import { TextField } from "@/app/_components/field";
import { Form, type FormValues } from "@/app/_components/form";
import { ErrorNotice } from "@/app/_components/notice";
import type { Workspace } from "@/lib/client/types";
import { type Detour, signInWithPassword } from "../sign-in-with-password";
import { WorkspaceChoice } from "./workspace-choice";

function goToSso(workspace: string): void {
  const query = new URLSearchParams(location.search);
  query.set("workspace", workspace);
  query.set("error", "sso_required");
  location.replace(`/sign-in?${query}`);
}

export function PasswordForm({
  workspace = "",
  primary,
}: {
  workspace?: string;
  primary: boolean;
}): ReactNode {
  const [workspaces, setWorkspaces] = useState<Workspace[]>();
  function follow(detour: Detour | undefined): void {
    if (!detour) location.replace(returnAddress());
    else if ("workspaces" in detour) setWorkspaces(detour.workspaces);
    else goToSso(detour.ssoWorkspace);
  }
  const attempt = useSingleMutation({
    mutationFn: (values: FormValues) => signInWithPassword({ workspace, ...values }),
    onSuccess: follow,
  });
  const forgetWorkspaces = (): void => setWorkspaces(undefined);
  return (
    <Form onSubmit={attempt.mutate}>
      <TextField
        label="Email"
        name="email"
        inputMode="email"
        autoCapitalize="none"
        autoComplete="username"
        required
        onChange={forgetWorkspaces}
      />
      <TextField
        label="Password"
        name="password"
        type="password"
        autoComplete="current-password"
        required
        onChange={forgetWorkspaces}
      />
      {workspaces && <WorkspaceChoice workspaces={workspaces} />}
      <ErrorNotice error={attempt.error} />
      <Button
        type="submit"
        variant={primary ? "primary" : "secondary"}
        busy={attempt.isPending || (attempt.isSuccess && !attempt.data)}
      >
        Sign in
      </Button>
    </Form>
  );
}
