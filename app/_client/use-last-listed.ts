import { useState } from "react";

/**
 * The item of a list that is open. Once someone else deletes it, this goes on giving it as it last
 * was, so that a form for it keeps what was typed.
 */
export function useLastListed<T>(
  items: T[] | undefined,
  isOpen: (item: T) => boolean,
): [item: T | undefined, isDeleted: boolean] {
  const listed = items?.find(isOpen);
  const [last, setLast] = useState(listed);
  if (listed && listed !== last) setLast(listed);
  return !listed && last && isOpen(last) ? [last, true] : [listed, false];
}
