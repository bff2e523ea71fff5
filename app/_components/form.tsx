"use client";

import { type ReactNode, use, useEffect, useRef, useSyncExternalStore } from "react";
import { CallerContext } from "../_client/caller";
import { useLeaveWarning } from "../_client/use-leave-warning";
import { classes } from "./classes";

export type FormValues = Record<string, string>;

type Props = {
  onSubmit: (values: FormValues) => void;
  /** What is entered isn't worth keeping, such as a filter or a word that confirms. */
  disposable?: boolean;
  children: ReactNode;
};

const neverChanges = (): (() => void) => () => {};

/** What every control holds, with a name or without. */
function entered(form: HTMLFormElement | null): string {
  const controls = form?.querySelectorAll<HTMLInputElement>("input, select, textarea") ?? [];
  return JSON.stringify([...controls].map(({ value, checked }) => [value, checked]));
}

/**
 * Hands over its named text fields, and keeps what was typed. In the console, leaving it asks
 * first once it has been changed.
 */
export function Form({ onSubmit, disposable, children }: Props): ReactNode {
  const form = useRef<HTMLFormElement>(null);
  const start = useRef({ entered: "", isTouched: false });
  const holdsWork = use(CallerContext) !== undefined && !disposable;
  // Until it is touched, a change comes from an answer that has loaded, and not from the user.
  useEffect(() => {
    if (!start.current.isTouched) start.current.entered = entered(form.current);
  });
  const touch = (): void => {
    start.current.isTouched = true;
  };
  useLeaveWarning(
    () => holdsWork && start.current.isTouched && entered(form.current) !== start.current.entered,
  );
  // Before the scripts have loaded, what is typed would be missed, and sending would lose it.
  const isLive = useSyncExternalStore(
    neverChanges,
    () => true,
    () => false,
  );
  return (
    <form
      ref={form}
      method="post"
      onChangeCapture={touch}
      onClickCapture={touch}
      className={classes("flex flex-col gap-4", !isLive && "invisible")}
      onSubmit={(event) => {
        event.preventDefault();
        const entries = [...new FormData(event.currentTarget)];
        onSubmit(Object.fromEntries(entries.map(([name, value]) => [name, String(value)])));
      }}
    >
      {children}
    </form>
  );
}

export function Actions({ children }: { children: ReactNode }): ReactNode {
  return <div className="flex flex-wrap items-center justify-end gap-2 pt-1">{children}</div>;
}
