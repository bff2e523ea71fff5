import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { formatBytes } from "@/app/_client/format";
import { useApi } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { type Column, Table } from "@/app/_components/table";
import { Time } from "@/app/_components/time";
import type { Upload } from "@/lib/client/pipeline-types";

export function UploadsCard(): ReactNode {
  const { data } = useApi<{ uploads: Upload[] }>("/pipelines/uploads");
  const [deleting, setDeleting] = useState<Upload>();
  if (!data?.uploads.length) return null;
  const columns: Column<Upload>[] = [
    { header: "File", cell: ({ name }) => name },
    { header: "Size", width: "w-28", optional: true, cell: ({ bytes }) => formatBytes(bytes) },
    {
      header: "Kept until",
      width: "w-32",
      cell: ({ expiresAt }) => <Time value={expiresAt} precision="day" />,
    },
    {
      header: "Actions",
      width: "w-16",
      actions: true,
      cell: (upload) => (
        <Button
          variant="quiet"
          icon={Trash2}
          aria-label={`Delete ${upload.name}`}
          onClick={() => setDeleting(upload)}
        />
      ),
    },
  ];
  return (
    <Card
      flush
      title="Uploaded files"
      description="They are stored encrypted and unmasked. Erasing a person who may be in one expires them all."
    >
      <Table label="Uploaded files" columns={columns} rows={data.uploads} rowKey={({ id }) => id} />
      {deleting && (
        <ConfirmDialog
          title={`Delete ${deleting.name}?`}
          verb="Delete"
          change={() => api("DELETE", `/pipelines/uploads/${deleting.id}`)}
          onClose={() => setDeleting(undefined)}
        >
          <p>
            Its {formatBytes(deleting.bytes)} are removed. A pipeline that reads it needs another
            file before its next run.
          </p>
        </ConfirmDialog>
      )}
    </Card>
  );
}
