import type { ReactNode } from "react";
import { Notice } from "./notice";

/** Stands in for the result of a test that was run on an earlier version of the settings. */
export function OutdatedTest(): ReactNode {
  return <Notice>The settings have changed since the last test. Test them again.</Notice>;
}
