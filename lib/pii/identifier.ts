import { canonicalIp } from "./ip-address";

const LONGEST_EMAIL = 320;
const EMAIL = /^[^\s@<>()[\]\\,;:"]+@(?:[\p{L}\p{M}\p{N}_-]+\.)+\p{L}[\p{L}\p{M}\p{N}-]+$/u;

/** Whether the whole value, white space around it aside, is an email or an IP address. */
export function identifierKind(value: string): "EMAIL" | "IP_ADDRESS" | undefined {
  const trimmed = value.trim();
  if (trimmed.length > LONGEST_EMAIL) return undefined;
  if (EMAIL.test(trimmed)) return "EMAIL";
  return canonicalIp(trimmed) === undefined ? undefined : "IP_ADDRESS";
}

/** One spelling for each email and IP address, so each has one pseudonym. The rest is unchanged. */
export function normalizeIdentifier(value: string): string {
  const kind = identifierKind(value);
  if (kind === "EMAIL") return value.trim().toLowerCase().normalize("NFC");
  return (kind && canonicalIp(value.trim())) ?? value;
}

export const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** The names, with each UUID in small letters and in capitals too: systems write one either way. */
export function inEitherCase(names: string[]): string[] {
  const uuids = names.filter((name) => UUID.test(name));
  return [...new Set([...names, ...uuids.flatMap((id) => [id.toLowerCase(), id.toUpperCase()])])];
}
