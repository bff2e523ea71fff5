import type { ReactNode } from "react";
import { Notice } from "./notice";

/** For the form of something that was deleted while the form was open. */
export function DeletedNotice(): ReactNode {
  return (
    <Notice tone="bad" title="This was deleted after you opened it">
      It can't be saved. Copy what you want to keep, and add it anew.
    </Notice>
  );
}
