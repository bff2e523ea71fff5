import { type ReactNode, useState } from "react";
import { ApiError, api } from "@/app/_client/api";
import { fieldError } from "@/app/_client/field-errors";
import { nameList } from "@/app/_client/name-list";
import { useSave } from "@/app/_client/use-api";
import type { Edit } from "@/app/_client/use-edit";
import { DeletedNotice } from "@/app/_components/deleted-notice";
import { CodeField, TextField } from "@/app/_components/field";
import type { FormValues } from "@/app/_components/form";
import { FormDialog } from "@/app/_components/form-dialog";
import type { Agent } from "@/lib/client/types";

/** Registers an agent, or changes the tools of the one in `edit`. */
export function AgentDialog({
  edit,
  isDeleted,
  onClose,
}: {
  edit?: Edit<Agent>;
  isDeleted?: boolean;
  onClose: () => void;
}): ReactNode {
  const agent = edit?.begun;
  const [sent, setSent] = useState<string[]>([]);
  const change = useSave(
    "/agents",
    ({ name, tools: typed }: FormValues) => {
      const tools = nameList(typed);
      setSent(tools);
      return agent
        ? api("PATCH", `/agents/${agent.name}`, { body: { tools }, version: agent.version })
        : api("POST", "/agents", { body: { name, tools } });
    },
    onClose,
  );
  const { error } = change;
  const fault =
    error instanceof ApiError && error.errors.find(({ path }) => path.startsWith("tools."));
  const toolError =
    fault && `“${sent[Number(fault.path.slice("tools.".length))]}” ${fault.message}`;
  return (
    <FormDialog
      title={agent ? `Tools of ${agent.name}` : "Register an agent"}
      verb={agent ? "Save" : "Register"}
      change={change}
      edit={edit}
      fields={["name", ...sent.map((_, at) => `tools.${at}`)]}
      onClose={onClose}
    >
      {isDeleted && <DeletedNotice />}
      {!agent && (
        <TextField
          label="Name"
          name="name"
          placeholder="support-bot"
          autoComplete="off"
          error={fieldError(error, "name")}
        />
      )}
      <CodeField
        label="Tools"
        name="tools"
        rows={6}
        hint="One on each line. The gate refuses every other tool."
        defaultValue={agent?.tools.join("\n")}
        error={toolError || undefined}
      />
    </FormDialog>
  );
}
