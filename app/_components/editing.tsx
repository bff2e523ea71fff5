import { Fragment, type ReactNode, useState } from "react";
import { type Edit, type EditOptions, type Setting, useEdit } from "../_client/use-edit";

type Props<T extends Setting> = EditOptions<T> & {
  latest: T;
  children: (edit: Edit<T>) => ReactNode;
};

/** `useEdit` for a form whose edit begins when it opens. Discarding opens the form afresh. */
export function Editing<T extends Setting>({ latest, children, ...options }: Props<T>): ReactNode {
  const [round, setRound] = useState(0);
  const discard = (): void => setRound(round + 1);
  const edit = useEdit(latest, { ...options, discard, isUnderWay: true });
  return <Fragment key={round}>{children(edit)}</Fragment>;
}
