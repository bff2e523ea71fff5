export type { DatabaseSchema } from "@/lib/connectors/inspect-connector";
export type { Connector } from "@/lib/connectors/manage-connectors";
export type {
  Definition,
  Source,
  SourceOf,
  Target,
  TargetOf,
  Transform,
} from "@/lib/pipelines/definition";
export type { Pipeline } from "@/lib/pipelines/manage-pipelines";
export type { Preview } from "@/lib/pipelines/preview-pipeline";
export type { Run } from "@/lib/pipelines/runs/run";
export type { Finding } from "@/lib/pipelines/transforms/examine-output";
export type { Exposure } from "@/lib/pipelines/transforms/trace-fields";
export type { Upload } from "@/lib/pipelines/uploads";
