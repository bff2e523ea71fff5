import type { ReactNode } from "react";
import { counted } from "@/app/_client/format";
import { Section } from "@/app/_components/card";
import { Facts } from "@/app/_components/facts";
import { Notice } from "@/app/_components/notice";
import type { Preview } from "@/lib/client/types";
import { SourceList } from "../source-list";

type Props = { preview: Preview; isErasure: boolean };

function headline({ preview: { totals, sources }, isErasure }: Props): string {
  if (totals.rows === 0) {
    const isWhole = sources.every(({ status }) => status === "completed");
    const hasCopies = sources.some(({ tables }) => tables.some(({ rows }) => rows > 0));
    const where = isWhole ? "for this person" : "in the sources that were searched";
    return `No ${hasCopies ? "record" : "data"} was found ${where}`;
  }
  if (!isErasure) return `This would export ${counted(totals.rows, "record")}`;
  const kept = totals.kept > 0 ? `, and keep ${counted(totals.kept, "record")}` : "";
  return `This would erase ${counted(totals.toErase, "record")}${kept}`;
}

export function RequestPreview({ preview, isErasure }: Props): ReactNode {
  const { subject, sources, totals, blocked } = preview;
  const namesWith = (wanted: string): string =>
    sources.flatMap(({ name, status }) => (status === wanted ? name : [])).join(", ");
  const [failed, skipped] = [namesWith("failed"), namesWith("skipped")];
  return (
    <Section title="Preview">
      <Notice
        tone={isErasure && totals.toErase > 0 ? "warn" : "neutral"}
        title={headline({ preview, isErasure })}
      />
      {blocked && (
        <Notice tone="bad" title="Nothing can be erased now">
          {blocked} A request opened now would fail, and can be retried.
        </Notice>
      )}
      {failed && (
        <Notice tone="bad" title={`Can't be searched: ${failed}`}>
          The counts are incomplete. A request opened now would fail there, and can be retried.
        </Notice>
      )}
      {skipped && (
        <Notice tone="warn" title={`Not searched: ${skipped}`}>
          The request would complete without it.
        </Notice>
      )}
      <Facts
        facts={[
          ["Customer IDs", subject.ids.join(", ") || "None found"],
          ["Emails", subject.emails.join(", ") || "None found"],
        ]}
      />
      <SourceList isPreview sources={sources} />
    </Section>
  );
}
