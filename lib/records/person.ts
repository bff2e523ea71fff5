import { normalizeEmail } from "@/lib/identity/users";

/** The customer ids and emails that one person goes by. */
export type Person = { ids: string[]; emails: string[] };

export const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export const isEmail = (name: string): boolean => name.includes("@");

/** Equal for two spellings that a database takes for the same name. */
export function nameKey(name: string): string {
  if (isEmail(name)) return normalizeEmail(name);
  return UUID.test(name) ? name.toLowerCase() : name;
}

export function namesOf({ ids, emails }: Person): string[] {
  return [...new Set([...ids, ...emails])];
}

/** For a name that may be either. */
export function eitherName(name: string): Person {
  return { ids: [name], emails: isEmail(name) ? [normalizeEmail(name)] : [] };
}
