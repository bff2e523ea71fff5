import { isEmail, nameKey } from "@/lib/records/person";

/** One row of a source of names: this id has this email. */
export type NameLink = { id: string; email: string };

/**
 * Adds to a hold's names, of which the first is the subject as it was given.
 *
 * A source that knows the subject gives the names beside it. A source that doesn't is asked for
 * the names of the other kind, since it may number people in its own way or have an older email.
 * Nothing is followed further: where two sources number people differently, each further step
 * would lead to another stranger.
 */
export function followNames(names: string[], sources: NameLink[][]): string[] {
  const [subject = ""] = names;
  const found = new Set(names);
  const add = (links: NameLink[]): void => {
    for (const { id, email } of links) found.add(id).add(email);
  };
  if (isEmail(subject)) found.add(nameKey(subject));

  const strangers: NameLink[] = [];
  for (const links of sources) {
    const own = links.filter(({ id, email }) => [nameKey(id), email].includes(nameKey(subject)));
    if (own.length > 0) add(own);
    else for (const link of links) strangers.push(link);
  }
  const leads = new Set([...found].filter((one) => isEmail(one) !== isEmail(subject)).map(nameKey));
  add(strangers.filter(({ id, email }) => leads.has(nameKey(id)) || leads.has(email)));
  return [...found];
}
