import { type ReactNode, useState } from "react";
import { formatBytes } from "@/app/_client/format";
import { upload } from "@/app/_client/upload";
import { useApi, useChange } from "@/app/_client/use-api";
import { Choice } from "@/app/_components/choice";
import { SelectField } from "@/app/_components/field";
import { FileDrop } from "@/app/_components/file-drop";
import { ReadingFields } from "@/app/_components/import/option-fields";
import { NO_OPTIONS } from "@/app/_components/import/options";
import { ErrorNotice } from "@/app/_components/notice";
import { Progress } from "@/app/_components/progress";
import type { SourceOf, Upload } from "@/lib/client/pipeline-types";
import type { FormProps } from "./form-props";

const HEADERS = [
  ["", "Detect whether it is a header"],
  ["true", "A header: it names the columns"],
  ["false", "Data: the file has no header"],
] as const;

export function FileFields({ value, errorOf, onChange }: FormProps<SourceOf<"file">>): ReactNode {
  const uploads = useApi<{ uploads: Upload[] }>("/pipelines/uploads").data?.uploads ?? [];
  const [share, setShare] = useState(0);
  const send = useChange(
    (file: File) =>
      upload<Upload>("/pipelines/uploads", file, {
        query: { name: file.name },
        onProgress: setShare,
      }),
    ({ id }) => onChange({ ...value, uploadId: id }),
  );
  const error =
    errorOf("uploadId") && (value.uploadId ? errorOf("uploadId") : "Upload a file, or choose one.");
  return (
    <>
      <FileDrop
        label="File to upload"
        hint="Up to 5 GiB, gzipped or not. It is kept for as long as an export, and erasing a person who may be in it expires it."
        file={send.data?.id === value.uploadId ? send.variables : undefined}
        onFile={(file) => {
          // A file that is chosen during an upload takes its place.
          send.reset();
          send.mutate(file);
        }}
      />
      {send.isPending && <Progress label="Uploading" share={share} />}
      <ErrorNotice error={send.error} />
      {(uploads.length > 0 || error) && (
        <SelectField
          label="File"
          error={error}
          value={value.uploadId}
          options={[
            ["", "Choose…"],
            ...uploads.map(
              ({ id, name, bytes }) => [id, `${name} (${formatBytes(bytes)})`] as const,
            ),
          ]}
          onChange={({ target }) => onChange({ ...value, uploadId: target.value })}
        />
      )}
      <ReadingFields
        undated
        options={{ ...NO_OPTIONS, encoding: value.encoding ?? "" }}
        onChange={({ encoding }) => onChange({ ...value, encoding: encoding || undefined })}
      />
      <SelectField
        label="First row of a CSV file"
        options={HEADERS}
        value={String(value.header ?? "")}
        onChange={({ target }) =>
          onChange({ ...value, header: target.value ? target.value === "true" : undefined })
        }
      />
      <Choice
        type="checkbox"
        label="An empty CSV cell without quotes is null"
        hint="As PostgreSQL and pipelines write it. Otherwise it is empty text."
        checked={value.bareNulls}
        onChange={({ target }) => onChange({ ...value, bareNulls: target.checked })}
      />
      <Choice
        type="checkbox"
        label="Skip unreadable rows"
        hint="They are counted. Otherwise the first one stops the run."
        checked={value.skipUnreadable}
        onChange={({ target }) => onChange({ ...value, skipUnreadable: target.checked })}
      />
      <Choice
        type="checkbox"
        label="Allow uneven rows"
        hint="Also those whose values don't fit their columns. They may then leave under the wrong names."
        checked={value.allowUnevenRows ?? false}
        onChange={({ target }) => onChange({ ...value, allowUnevenRows: target.checked })}
      />
      <Choice
        type="checkbox"
        label="Keep a last row that looks like a total"
        hint="Otherwise it is left out if it has the sums of the rows above."
        checked={value.keepTotalRow ?? false}
        onChange={({ target }) => onChange({ ...value, keepTotalRow: target.checked })}
      />
    </>
  );
}
