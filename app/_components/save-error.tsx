import type { ReactNode } from "react";
import { isStale } from "../_client/api";
import type { Edit, Setting } from "../_client/use-edit";
import { Button } from "./button";
import { ErrorNotice, Notice } from "./notice";

const NOTHING = "(none)";

/** Each plain value as text, under the path that leads to it. */
function flatten(value: unknown, path: string[] = []): [label: string, text: string][] {
  const label = path.join(" › ");
  if (value == null || value === "") return [];
  if (typeof value === "boolean") return [[label, value ? "On" : "Off"]];
  if (typeof value !== "object") return [[label, String(value)]];
  if (!Array.isArray(value)) {
    return Object.entries(value).flatMap(([key, member]) => flatten(member, [...path, key]));
  }
  return value.every((item) => typeof item !== "object")
    ? flatten(value.join(", "), path)
    : value.flatMap((item, at) => flatten(item, [...path, String(at + 1)]));
}

function Changes({ edit: { begun, latest, shown } }: { edit: Edit<Setting> }): ReactNode {
  const before = new Map(flatten(shown(begun)));
  const after = new Map(flatten(shown(latest)));
  const labels = [...new Set([...after.keys(), ...before.keys()])].filter(
    (label) => before.get(label) !== after.get(label),
  );
  if (labels.length === 0) {
    return <p>The change is to something that isn't shown here, such as a stored secret.</p>;
  }
  return (
    <ul aria-label="What was changed" className="list-disc space-y-0.5 pl-4">
      {labels.map((label) => (
        <li key={label}>
          <span className="font-medium">{label}</span>: {before.get(label) ?? NOTHING} →{" "}
          {after.get(label) ?? NOTHING}
        </li>
      ))}
    </ul>
  );
}

/** In a long form the notice appears below the fold. */
function scrollTo(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: "nearest" });
}

type Props = {
  edit?: Edit<Setting>;
  error: Error | null;
  /** Clears the error. */
  reset?: () => void;
};

/** Why a save failed. When someone else saved first, it shows what they changed and offers a way on. */
export function SaveError({ edit, error, reset }: Props): ReactNode {
  if (!edit || !isStale(error) || edit.latest.version === edit.begun.version) {
    return <ErrorNotice error={error} />;
  }
  const keep = (): void => {
    edit.moveTo(edit.latest);
    reset?.();
  };
  const load = (): void => {
    keep();
    edit.discard();
  };
  return (
    <Notice tone="bad" title="This was changed after you opened it, so nothing was done">
      <Changes edit={edit} />
      <p>If you keep yours and save again, it replaces that change.</p>
      <div ref={scrollTo} className="flex scroll-mb-20 flex-wrap gap-2 pt-1">
        <Button onClick={load}>Load the latest</Button>
        <Button onClick={keep}>Keep mine</Button>
      </div>
    </Notice>
  );
}
