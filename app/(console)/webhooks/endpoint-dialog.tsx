import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { fieldError } from "@/app/_client/field-errors";
import { useSave } from "@/app/_client/use-api";
import type { Edit } from "@/app/_client/use-edit";
import { Choice, ChoiceGroup, toggled } from "@/app/_components/choice";
import { DeletedNotice } from "@/app/_components/deleted-notice";
import { SelectField, TextField } from "@/app/_components/field";
import type { FormValues } from "@/app/_components/form";
import { FormDialog } from "@/app/_components/form-dialog";
import type { Webhook, WebhookWithSecret } from "@/lib/client/types";
import { EndpointSecret } from "./endpoint-secret";
import { describeFilter, FilterFields, filterOf } from "./filter-fields";
import { EVENT_LABELS, EVENT_TYPES, PRESETS } from "./labels";

const FIELDS = ["url", "name", "token", "events", "filter.actions", "filter.entityTypes"];

export const shownEndpoint = (webhook: Webhook): object => ({
  URL: webhook.url,
  Name: webhook.name,
  Token: webhook.hasToken ? "Stored" : null,
  Send: webhook.events.map((type) => EVENT_LABELS[type]),
  Filter: describeFilter(webhook.filter),
  Paused: webhook.status === "paused",
});

/** Adds an endpoint, or changes the one in `edit`. */
export function EndpointDialog({
  edit,
  isDeleted,
  onClose,
}: {
  edit?: Edit<Webhook>;
  isDeleted?: boolean;
  onClose: () => void;
}): ReactNode {
  const webhook = edit?.begun;
  const [format, setFormat] = useState(webhook?.format ?? "json");
  const [events, setEvents] = useState(webhook?.events ?? EVENT_TYPES);
  const hasEntries = events.includes("audit.entries");

  function save(values: FormValues): Promise<WebhookWithSecret> {
    const body = {
      url: values.url,
      name: values.name || undefined,
      token: values.dropToken ? null : values.token || undefined,
      events,
      filter: hasEntries ? filterOf(values) : undefined,
    };
    if (webhook) return api("PATCH", `/webhooks/${webhook.id}`, { body, version: webhook.version });
    return api("POST", "/webhooks", {
      body: { ...body, format, after: values.past ? 0 : undefined },
    });
  }

  // Splunk and Datadog check no signature, so their secret would only be in the way.
  const showsSecret = !webhook && format === "json";
  const change = useSave("/webhooks", save, showsSecret ? undefined : onClose);
  const { data, error } = change;
  if (data && showsSecret) return <EndpointSecret webhook={data} onClose={onClose} />;
  return (
    <FormDialog
      shape="medium"
      title={webhook ? `Change ${webhook.name}` : "Add an endpoint"}
      verb={webhook ? "Save" : "Add"}
      change={change}
      edit={edit}
      fields={FIELDS}
      onClose={onClose}
    >
      {isDeleted && <DeletedNotice />}
      <div className="grid gap-3 sm:grid-cols-[10rem_1fr]">
        <SelectField
          label="Format"
          disabled={Boolean(webhook)}
          options={Object.entries(PRESETS).map(([value, { label }]) => [value, label] as const)}
          value={format}
          onChange={(event) => setFormat(event.target.value as Webhook["format"])}
        />
        <TextField
          label="URL"
          name="url"
          autoComplete="off"
          placeholder={PRESETS[format].example}
          defaultValue={webhook?.url}
          error={fieldError(error, "url")}
        />
      </div>
      <div className="grid gap-3 sm:grid-cols-2">
        <TextField
          label="Name (optional)"
          name="name"
          autoComplete="off"
          defaultValue={webhook?.name}
          error={fieldError(error, "name")}
        />
        <TextField
          label={PRESETS[format].token}
          name="token"
          type="password"
          autoComplete="new-password"
          hint={webhook?.hasToken && "Leave it empty to keep the stored one."}
          error={fieldError(error, "token")}
        />
      </div>
      {webhook?.hasToken && format === "json" && (
        <Choice type="checkbox" name="dropToken" label="Remove the stored token" />
      )}
      <ChoiceGroup
        legend="Send"
        className="sm:grid-cols-2"
        error={fieldError(error, "events") && "Choose at least one."}
      >
        {EVENT_TYPES.map((type) => (
          <Choice
            key={type}
            type="checkbox"
            label={EVENT_LABELS[type]}
            checked={events.includes(type)}
            onChange={() => setEvents(toggled(events, type))}
          />
        ))}
      </ChoiceGroup>
      {hasEntries && <FilterFields filter={webhook?.filter ?? {}} error={error} />}
      {hasEntries && !webhook && (
        <Choice
          type="checkbox"
          name="past"
          label="Start with the entries that are in the log already"
        />
      )}
    </FormDialog>
  );
}
