import { useState } from "react";

export type Setting = { version: string };

/** An edit of a setting that someone else may change meanwhile. */
export type Edit<T extends Setting> = {
  /** The setting that the edit was begun on. A save names its version. */
  begun: T;
  latest: T;
  /** The setting under the labels of its form, for showing what someone else changed. */
  shown(setting: T): object;
  /** Goes on from another version, which the user has seen. */
  moveTo(setting: T): void;
  /** Drops what was typed. */
  discard(): void;
};

export type EditOptions<T extends Setting> = Pick<Edit<T>, "shown"> & {
  /** A save writes nothing but what `shown` gives, so a change to the rest is no conflict. */
  writesOnlyShown?: boolean;
};

/**
 * Reads come in the background, so the latest version may be one that the user never saw. While
 * the edit `isUnderWay`, this holds on to the one that it was begun on.
 */
export function useEdit<T extends Setting>(
  latest: T,
  options: EditOptions<T> & Pick<Edit<T>, "discard"> & { isUnderWay: boolean },
): Edit<T> {
  const { shown, writesOnlyShown, discard, isUnderWay } = options;
  const [begun, moveTo] = useState(latest);
  if (latest.version !== begun.version) {
    const looksSame = JSON.stringify(shown(begun)) === JSON.stringify(shown(latest));
    if (!isUnderWay || (writesOnlyShown && looksSame)) moveTo(latest);
  }
  return { begun, latest, shown, moveTo, discard };
}
