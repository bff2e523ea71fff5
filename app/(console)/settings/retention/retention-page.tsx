"use client";

import { Scale } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useCan } from "@/app/_client/caller";
import { useApi } from "@/app/_client/use-api";
import { ButtonLink } from "@/app/_components/button";
import { ConsolePage } from "@/app/_components/console-page";
import { Editing } from "@/app/_components/editing";
import { Loaded } from "@/app/_components/loaded";
import type { DataClass, RetentionReport } from "@/lib/client/types";
import { UnaskedNotice } from "../../legal-holds/hold-sources";
import { ClassCard } from "./class-card";
import { PolicyDialog, shownPolicy } from "./policy-dialog";

export function RetentionPage(): ReactNode {
  const report = useApi<RetentionReport>("/audit/retention/report");
  const canEdit = useCan("admin");
  const [editing, setEditing] = useState<DataClass>();
  const edited = report.data?.classes.find(({ data_class }) => data_class === editing);
  return (
    <ConsolePage
      title="Retention"
      description="How long each class of data is kept. A hold beats every policy."
      actions={
        <ButtonLink href="/legal-holds" icon={Scale}>
          Legal holds
        </ButtonLink>
      }
    >
      <Loaded query={report}>
        {({ classes, tier }) => (
          <>
            <UnaskedNotice sources={classes[0]?.not_searched ?? []} />
            <div className="grid gap-4 md:grid-cols-2">
              {classes.map((one) => (
                <ClassCard
                  key={one.data_class}
                  report={one}
                  tier={tier}
                  onEdit={canEdit ? () => setEditing(one.data_class) : undefined}
                />
              ))}
            </div>
            <p className="max-w-3xl text-muted text-xs/5">
              Due means past its period and under no hold. A record's age counts from when it
              occurred, and an audit entry's from when Kairn recorded it. Purging the audit log
              leaves a signed notice, so the log still verifies.
            </p>
          </>
        )}
      </Loaded>
      {edited && (
        <Editing latest={edited} shown={shownPolicy}>
          {(edit) => <PolicyDialog edit={edit} onClose={() => setEditing(undefined)} />}
        </Editing>
      )}
    </ConsolePage>
  );
}
