import type { Tenant } from "@/lib/platform/tenant";
import type { Source, Transform } from "../definition";
import { loadConnector } from "../load-connector";
import { openUpload } from "../uploads";
import { readEndpoint } from "./read-endpoint";
import { readFile } from "./read-file";
import { readStored } from "./read-stored";
import { readTable } from "./read-table";
import type { Work } from "./reader";

/** The fields that `transforms` name help to tell a CSV file's header from its data. */
export async function withSource<T>(
  tenant: Tenant,
  source: Source,
  transforms: Transform[],
  work: Work<T>,
): Promise<T> {
  if (source.type === "records") return work(readStored(tenant, source));
  if (source.type === "file")
    return readFile(await openUpload(tenant, source.uploadId), source, work, transforms);
  const connector = await loadConnector(tenant, "source", source);
  if (source.type === "postgres") return readTable(connector, source, work);
  return work({ batches: readEndpoint(connector, source) });
}
