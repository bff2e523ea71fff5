"use client";

import type { ReactNode } from "react";
import { useApi } from "@/app/_client/use-api";
import { ConsolePage } from "@/app/_components/console-page";
import { Loaded } from "@/app/_components/loaded";
import type { RedactionRules, Versioned } from "@/lib/client/types";
import { RulesEditor } from "./rules-editor";

export function RedactionPage(): ReactNode {
  const rules = useApi<Versioned<RedactionRules>>("/pii/rules");
  return (
    <ConsolePage
      title="Redaction"
      description="What is replaced before an event is stored. A change applies to new events only."
    >
      <Loaded query={rules}>{(latest) => <RulesEditor latest={latest} />}</Loaded>
    </ConsolePage>
  );
}
