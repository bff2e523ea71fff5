import type { UnparsedLog } from "@/lib/audit/audit-log";
import { isRuleEntry } from "@/lib/ledger/permanent";

export const CATEGORIES = ["accessEvents", "configurationChanges", "controlActivities"] as const;

/** What an entry is about, read from the words of its action and entity type. */
type Traits = { words: Set<string>; log: UnparsedLog };

export type Criterion = {
  id: string;
  /** A short paraphrase. The criteria's own text belongs to the AICPA. */
  title: string;
  category: (typeof CATEGORIES)[number];
  /** Which entries are listed, in words. */
  selects: string;
  matches(traits: Traits): boolean;
};

function anyOf(list: string): (traits: Traits) => boolean {
  const wanted = list.split(" ");
  return ({ words }) => wanted.some((word) => words.has(word));
}

const authenticates = anyOf(
  "login logon logout signin signout authenticate authentication auth session sso mfa totp webauthn password assumerole",
);
const namesAccount = anyOf(
  "user users member members account serviceaccount apikey accesskey token credential invitation",
);
const opensOrCloses = anyOf(
  "create created add added invite invited register provision activate delete deleted remove removed revoke revoked deactivate deactivated disable disabled suspend deprovision",
);
const namesRights = anyOf(
  "role roles rolebindings clusterrolebindings permission permissions privilege grant group groups acl scope",
);
const namesSetup = anyOf(
  "config configuration configmaps setting settings policy rule rules deploy deployment deployments release flag tenant connector webhook signingkey rowsecurity",
);
const reads = anyOf(
  "get list read view viewed watch describe search access accessed download downloaded",
);
const signsIn = anyOf(
  "login logon signin authenticate authentication mfa totp webauthn assumerole",
);
const namesThreat = anyOf("anomaly anomalous intrusion suspicious threat lockout bruteforce");

const isOwn = ({ log }: Traits, ...entityTypes: string[]): boolean =>
  log.source === "platform" && entityTypes.includes(log.entityType);

const isOwnAction = ({ log }: Traits, ...actions: string[]): boolean =>
  log.source === "platform" && actions.includes(log.action);

/**
 * Words can't show that data was destroyed: `expire_password` and `cache.purge` destroy none. Kairn
 * knows it only of what it removed itself.
 */
const removesPersonalData = (traits: Traits): boolean =>
  traits.log.outcome === "success" &&
  isOwnAction(traits, "purge", "erase", "audit.purged", "audit.erased");

// Kairn's own entries whose words alone don't place them.
const OWN_AUTHENTICATION = [
  "token.issue",
  "token.revoke",
  "email.verify",
  "email.verify_request",
  "identity.link_request",
];
const OWN_REGISTRATION = [
  "mfa.enable",
  "mfa.disable",
  "mfa.reset",
  "mfa.backup_codes",
  "identity.link",
  "identity.unlink",
  "recover",
];

export const CRITERIA: Criterion[] = [
  {
    id: "CC6.1",
    title: "Logical access to protected information is restricted",
    category: "accessEvents",
    selects: "Sign-ins, sign-outs and other authentication, and reads and downloads of data.",
    matches: (traits) =>
      authenticates(traits) ||
      reads(traits) ||
      anyOf("export")(traits) ||
      isOwnAction(traits, ...OWN_AUTHENTICATION),
  },
  {
    id: "CC6.2",
    title: "Users and credentials are registered, and removed when no longer needed",
    category: "accessEvents",
    selects:
      "Accounts, keys, tokens and second factors that were created, invited, disabled, revoked or removed.",
    matches: (traits) =>
      (namesAccount(traits) && opensOrCloses(traits)) ||
      (isOwn(traits, "oauth_client") && opensOrCloses(traits)) ||
      isOwn(traits, "security_key") ||
      isOwnAction(traits, ...OWN_REGISTRATION),
  },
  {
    id: "CC6.3",
    title: "Access is granted, changed and removed by role",
    category: "accessEvents",
    selects: "Changes to roles, groups and permissions, and requests that were denied.",
    matches: (traits) => (namesRights(traits) && !reads(traits)) || traits.log.outcome === "denied",
  },
  {
    id: "CC7.2",
    title: "The system is monitored for anomalies",
    category: "controlActivities",
    selects:
      "Requests that were denied, sign-ins that failed, threats that were reported, and gaps or restarts in the log itself. Other failures don't count.",
    matches: (traits) =>
      traits.log.outcome === "denied" ||
      (traits.log.outcome === "failure" && signsIn(traits)) ||
      namesThreat(traits) ||
      (isOwn(traits, "audit_log") &&
        ["audit.dropped", "audit.resumed"].includes(traits.log.action)),
  },
  {
    id: "CC8.1",
    title: "Changes are authorised and recorded",
    category: "configurationChanges",
    selects:
      "Changes to settings, policies, rules and deployments, and any change that records its before and after.",
    matches: (traits) =>
      !reads(traits) &&
      (namesSetup(traits) ||
        isOwn(traits, "sso_connection", "token_issuer") ||
        traits.log.changes !== null ||
        (traits.log.before !== null && traits.log.after !== null)),
  },
  {
    id: "C1.2",
    title: "Confidential information is disposed of",
    category: "controlActivities",
    selects:
      "Purges and erasures that Kairn carried out, and stored files that it removed when they expired.",
    matches: (traits) => removesPersonalData(traits) || isOwnAction(traits, "expire"),
  },
  {
    id: "P4.2",
    title: "Personal information is kept only as long as needed",
    category: "controlActivities",
    selects: "The retention policies and legal holds that were set in Kairn.",
    matches: ({ log }) => isRuleEntry({ source: log.source, action: log.action }),
  },
  {
    id: "P4.3",
    title: "Personal information is securely disposed of",
    category: "controlActivities",
    selects: "Purges and erasures that Kairn carried out.",
    matches: removesPersonalData,
  },
  {
    id: "P5.1",
    title: "People can get the personal information that is held about them",
    category: "controlActivities",
    selects: "Privacy requests and their outcomes.",
    matches: (traits) =>
      anyOf("dsar privacyrequest")(traits) &&
      !isOwn(traits, "dsar_settings") &&
      !removesPersonalData(traits),
  },
];

/** Neighbouring words also count joined, so that `sign_in`, `signIn` and `signin` are one. */
function wordsOf(text: string): Set<string> {
  const words =
    text
      .replace(/([a-z\d])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[a-z]+/g) ?? [];
  return new Set([...words, ...words.slice(1).map((word, at) => words[at] + word)]);
}

export function criteriaOf(log: UnparsedLog): Criterion[] {
  const traits = { words: wordsOf(`${log.action} ${log.entityType}`), log };
  return CRITERIA.filter((criterion) => criterion.matches(traits));
}
