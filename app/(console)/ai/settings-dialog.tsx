import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { fieldError } from "@/app/_client/field-errors";
import { useApi, useSave } from "@/app/_client/use-api";
import type { Edit } from "@/app/_client/use-edit";
import { Choice, Switch } from "@/app/_components/choice";
import { Dialog } from "@/app/_components/dialog";
import { Editing } from "@/app/_components/editing";
import { SelectField, TextField } from "@/app/_components/field";
import type { FormValues } from "@/app/_components/form";
import { FormDialog } from "@/app/_components/form-dialog";
import { Loaded } from "@/app/_components/loaded";
import type { AiSettings } from "@/lib/client/types";

type Props = { onClose: () => void };

const TITLE = "AI settings";
const PROVIDERS = [
  ["openai", "OpenAI-compatible"],
  ["anthropic", "Anthropic"],
] as const;
const pathOf = (field: string): string => `aiAnalyzerSettings.${field}`;

const shown = ({ aiAnalyzerSettings: analyzer, aiAuditSettings }: AiSettings): object => ({
  "Keep prompts and responses": aiAuditSettings.storeText,
  "Decision narratives": analyzer.llmExplanationsEnabled,
  Provider: PROVIDERS.find(([value]) => value === analyzer.provider)?.[1],
  Model: analyzer.model,
  "Base URL": analyzer.baseUrl,
  "API key": analyzer.hasApiKey ? "Stored" : null,
});

function SettingsForm({ edit, onClose }: Props & { edit: Edit<AiSettings> }): ReactNode {
  const { aiAnalyzerSettings: analyzer, aiAuditSettings, version } = edit.begun;
  const [storeText, setStoreText] = useState(aiAuditSettings.storeText);
  const [isOn, setOn] = useState(analyzer.llmExplanationsEnabled);
  const change = useSave(
    "/settings",
    ({ provider, baseUrl, model, apiKey, dropKey }: FormValues) => {
      const key = dropKey ? null : apiKey || undefined;
      const aiAnalyzerSettings = {
        llmExplanationsEnabled: isOn,
        ...(isOn && { provider, baseUrl, model, apiKey: key }),
      };
      return api("PATCH", "/settings", {
        body: { aiAnalyzerSettings, aiAuditSettings: { storeText } },
        version,
      });
    },
    onClose,
  );
  const errorOf = (field: string): string | undefined => fieldError(change.error, pathOf(field));
  return (
    <FormDialog
      title={TITLE}
      verb="Save"
      change={change}
      edit={edit}
      fields={["baseUrl", "model", "apiKey"].map(pathOf)}
      onClose={onClose}
    >
      <Switch
        label="Keep prompts and responses"
        hint="They are stored redacted, which leaves names and addresses in them. When this is off, they are only checked for personal data."
        checked={storeText}
        onChange={() => setStoreText(!storeText)}
      />
      <Switch
        label="Decision narratives"
        hint="Sends a decision's outcome, offer ids, feature contributions and policy reasons to your provider, when someone asks."
        checked={isOn}
        onChange={() => setOn(!isOn)}
      />
      {isOn && (
        <>
          <div className="grid gap-3 sm:grid-cols-2">
            <SelectField
              label="Provider"
              name="provider"
              options={PROVIDERS}
              defaultValue={analyzer.provider}
            />
            <TextField
              label="Model"
              name="model"
              autoComplete="off"
              defaultValue={analyzer.model ?? ""}
              error={errorOf("model")}
            />
          </div>
          <TextField
            label="Base URL"
            name="baseUrl"
            autoComplete="off"
            hint="Such as https://api.openai.com/v1, https://api.anthropic.com or your own server."
            defaultValue={analyzer.baseUrl ?? ""}
            error={errorOf("baseUrl")}
          />
          <TextField
            label="API key"
            name="apiKey"
            type="password"
            autoComplete="new-password"
            hint={
              analyzer.hasApiKey
                ? "Leave it empty to keep the stored one."
                : "Stored encrypted. A local server may need none."
            }
            error={errorOf("apiKey")}
          />
          {analyzer.hasApiKey && (
            <Choice type="checkbox" name="dropKey" label="Remove the stored key" />
          )}
        </>
      )}
    </FormDialog>
  );
}

export function SettingsDialog({ onClose }: Props): ReactNode {
  const settings = useApi<AiSettings>("/settings");
  if (settings.data && settings.isFetchedAfterMount) {
    return (
      <Editing latest={settings.data} shown={shown}>
        {(edit) => <SettingsForm edit={edit} onClose={onClose} />}
      </Editing>
    );
  }
  return (
    <Dialog title={TITLE} onClose={onClose}>
      <Loaded query={settings}>{() => null}</Loaded>
    </Dialog>
  );
}
