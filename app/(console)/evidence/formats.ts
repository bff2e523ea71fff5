import type { ExportJob } from "@/lib/client/types";

export type Format = ExportJob["format"];

export const FORMATS: Record<Format, { label: string; hint: string }> = {
  bundle: {
    label: "Verifiable bundle",
    hint: "Entries with signed proofs, which anyone can check without this server.",
  },
  soc2: {
    label: "SOC 2 evidence",
    hint: "By Trust Services criteria, with an access review and a printable report.",
  },
  hipaa: {
    label: "HIPAA access log",
    hint: "For 45 CFR 164.312(b), with a printable summary.",
  },
  raw: { label: "Raw entries", hint: "Every field, as JSON Lines." },
  custom: { label: "Custom table", hint: "The fields that you choose, as CSV or JSON Lines." },
};
