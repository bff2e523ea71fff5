import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { counted } from "@/app/_client/format";
import { ROLE_OPTIONS } from "@/app/_client/roles";
import { useApi, useSave } from "@/app/_client/use-api";
import { useEdit } from "@/app/_client/use-edit";
import { useLeaveWarning } from "@/app/_client/use-leave-warning";
import { Button } from "@/app/_components/button";
import { Card, Section } from "@/app/_components/card";
import { CopyBlock } from "@/app/_components/copy";
import { SelectField } from "@/app/_components/field";
import { Loaded } from "@/app/_components/loaded";
import { SaveError } from "@/app/_components/save-error";
import { SettingRow } from "@/app/_components/setting-row";
import type { Group } from "@/lib/client/types";
import { CreateKeyDialog } from "../api-keys/create-key-dialog";

function GroupRow({ group }: { group: Group }): ReactNode {
  const { id, name, members } = group;
  const [draft, setDraft] = useState<string>();
  const discard = (): void => setDraft(undefined);
  const edit = useEdit(group, {
    shown: ({ role }) => ({ Role: role }),
    isUnderWay: draft !== undefined,
    discard,
  });
  const { role, version } = edit.begun;
  const chosen = draft ?? role ?? "";
  const isUnsaved = chosen !== (role ?? "");
  const { mutate, reset, error, isPending } = useSave(
    "/groups",
    () => api("PATCH", `/groups/${id}`, { body: { role: chosen || null }, version }),
    discard,
  );
  useLeaveWarning(isUnsaved);
  return (
    <SettingRow title={name} description={counted(members, "member")}>
      <SelectField
        label={`Role of ${name}`}
        hideLabel
        options={[["", "No role"], ...ROLE_OPTIONS]}
        value={chosen}
        disabled={isPending}
        onChange={({ target }) =>
          setDraft(target.value === (role ?? "") ? undefined : target.value)
        }
      />
      <Button
        aria-label={`Apply to ${name}`}
        busy={isPending}
        disabled={!isUnsaved}
        onClick={() => mutate()}
      >
        Apply
      </Button>
      <SaveError edit={edit} error={error} reset={reset} />
    </SettingRow>
  );
}

export function ProvisioningCard({ baseUrl }: { baseUrl: string }): ReactNode {
  const list = useApi<{ groups: Group[] }>("/groups");
  const [isCreating, setCreating] = useState(false);
  return (
    <Card
      title="Provisioning"
      description="With SCIM 2.0, your directory adds, changes and deactivates members."
      action={<Button onClick={() => setCreating(true)}>Create SCIM key</Button>}
    >
      <Section title="Base URL">
        <CopyBlock label="SCIM base URL" text={baseUrl} />
      </Section>
      <Section title="Groups">
        <Loaded query={list}>
          {({ groups }) => (
            <>
              <p className="text-muted">
                {groups.length > 0
                  ? "A person gets the strongest role of their groups, and is a member when they leave the last."
                  : "None yet. Give your directory the base URL and a SCIM key, and the groups that it sends can be given roles here."}
              </p>
              {groups.length > 0 && (
                <Card flush>
                  {groups.map((group) => (
                    <GroupRow key={group.id} group={group} />
                  ))}
                </Card>
              )}
            </>
          )}
        </Loaded>
      </Section>
      {isCreating && <CreateKeyDialog firstScope="scim" onClose={() => setCreating(false)} />}
    </Card>
  );
}
