"use client";

import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { leaveForProvider, type ProviderMethod, signInError } from "@/app/_client/providers";
import { useApi } from "@/app/_client/use-api";
import { useSingleMutation } from "@/app/_client/use-single-mutation";
import { Button } from "@/app/_components/button";
import { Form, type FormValues } from "@/app/_components/form";
import { Skeleton } from "@/app/_components/loaded";
import { ErrorNotice } from "@/app/_components/notice";
import { PublicPage } from "@/app/_components/public-page";
import type { SignInOptions } from "@/lib/client/types";
import { PasswordForm } from "./password-form";
import { readWorkspaces, WorkspaceChoice } from "./workspace-choice";

type ProviderProps = { method: ProviderMethod; workspace?: string; children?: ReactNode };

function ProviderForm({ method, workspace, children }: ProviderProps): ReactNode {
  const next = useSearchParams().get("next") ?? undefined;
  const { mutate, error, isPending } = useSingleMutation({
    mutationFn: (chosen: FormValues) =>
      leaveForProvider("/auth/start", { method, workspace, next, ...chosen }),
  });
  return (
    <Form onSubmit={mutate}>
      {children}
      <ErrorNotice error={error} />
      <Button
        type="submit"
        variant={method === "sso" || children ? "primary" : "secondary"}
        busy={isPending}
      >
        Continue with {method === "sso" ? "single sign-on" : "Google"}
      </Button>
    </Form>
  );
}

const OR = (
  <p className="flex items-center gap-3 text-muted text-xs before:flex-1 before:border-t after:flex-1 after:border-t">
    or
  </p>
);

function Ways({ options, workspace }: { options?: SignInOptions; workspace?: string }): ReactNode {
  const { sso, google, signUp } = options ?? {};
  const single = sso && <ProviderForm method="sso" workspace={sso.workspace} />;
  if (sso?.enforced) return single;
  return (
    <>
      {single}
      {single && OR}
      <PasswordForm workspace={workspace} primary={!sso} />
      {google && OR}
      {google && <ProviderForm method="google" workspace={workspace} />}
      <p className="flex flex-wrap justify-between gap-x-4 gap-y-2">
        <a href="/forgot-password" className="link">
          Forgot your password?
        </a>
        {signUp && (
          <a href="/sign-up" className="link">
            Create a workspace
          </a>
        )}
      </p>
    </>
  );
}

export function SignIn(): ReactNode {
  const query = useSearchParams();
  const workspace = query.get("workspace") ?? undefined;
  const refusal = query.get("error");
  const workspaces = readWorkspaces(query.get("choose"));
  const { data: options, isPending } = useApi<SignInOptions>("/auth/options", {
    query: { workspace },
  });
  if (workspaces) {
    return (
      <PublicPage title="Sign in" description="You have an account in several workspaces.">
        <ProviderForm method="google">
          <WorkspaceChoice workspaces={workspaces} />
        </ProviderForm>
      </PublicPage>
    );
  }
  return (
    <PublicPage
      title={options?.sso ? `Sign in to ${options.sso.name}` : "Sign in"}
      description={
        options?.sso
          ? "Use your organisation's account."
          : "Use the email and password of your account."
      }
      footer={
        <>
          Were you sent an evidence bundle?{" "}
          <a href="/verify" className="link inline-block">
            Check it without an account
          </a>
        </>
      }
    >
      {refusal && <ErrorNotice error={signInError(refusal)} />}
      {workspace && isPending ? <Skeleton /> : <Ways options={options} workspace={workspace} />}
    </PublicPage>
  );
}
