import { api } from "./api";

export type ProviderMethod = "google" | "sso";
type Start = { method: ProviderMethod; workspace?: string; next?: string };

export const PROVIDER_NAMES: Record<ProviderMethod, string> = {
  google: "Google",
  sso: "Single sign-on",
};

/** Sends the browser to the provider: to sign in, or to connect it to the account that is signed in. */
export async function leaveForProvider(
  path: "/auth/start" | "/me/identities",
  body: Start,
): Promise<void> {
  location.assign((await api<{ url: string }>("POST", path, { body })).url);
}

const REFUSALS = new Map(
  Object.entries({
    CredentialsSignin: "The email or the password is wrong.",
    rate_limited: "Too many attempts. Wait up to 15 minutes, then try again.",
    unavailable: "Kairn can't reach its database. Try again shortly.",
    disk_full:
      "The database's disk is full, so nobody can sign in until the operator has made room.",
    account_inactive: "This account has been deactivated. Ask an admin of the workspace.",
    sso_required: "This workspace is reached only through its single sign-on.",
    sign_in_expired: "That sign-in has expired, or was started in another browser. Start again.",
    provider_denied: "The provider didn't sign you in.",
    provider_failed:
      "The provider's answer was refused. An admin should check the client's id and secret.",
    outbound_failed: "The provider can't be reached. Try again shortly.",
    outbound_refused: "The provider is at an address that Kairn doesn't connect to.",
    email_unverified:
      "The provider hasn't verified your email address, so it can't open an account here.",
    email_mismatch: "You have another email address at that provider than here.",
    domain_not_allowed: "Your email address isn't in a domain that this workspace allows.",
    identity_mismatch:
      "The account with your address is connected to someone else at that provider.",
    no_account: "There is no account for you here. Ask an admin for an invitation.",
    consent_required:
      "This account isn't connected to that provider yet. Confirm it with the link that was mailed to you, or sign in another way and connect it under My security.",
  }),
);

/** The code may come from the address bar, so only these sentences are ever shown. */
export function signInError(code: string): Error {
  return new Error(REFUSALS.get(code) ?? "Signing in failed. Try again.");
}
