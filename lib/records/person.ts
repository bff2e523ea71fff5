import { normalizeEmail } from "@/lib/identity/users";
import { UUID } from "@/lib/pii/identifier";

/** The customer ids and emails that one person goes by. */
export type Person = { ids: string[]; emails: string[] };

export const isEmail = (name: string): boolean => name.includes("@");

/** Equal for two spellings that a database takes for the same name. */
export function nameKey(name: string): string {
  if (isEmail(name)) return normalizeEmail(name);
  return UUID.test(name) ? name.toLowerCase() : name;
}

export function shareName(some: string[], others: string[]): boolean {
  const keys = new Set(some.map(nameKey));
  return others.some((name) => keys.has(nameKey(name)));
}

export function namesOf({ ids, emails }: Person): string[] {
  return [...new Set([...ids, ...emails])];
}

/** For a name that may be either. */
export function eitherName(name: string): Person {
  return { ids: [name], emails: isEmail(name) ? [normalizeEmail(name)] : [] };
}
