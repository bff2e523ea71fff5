import type { ReactNode } from "react";
import { formatCount, formatTime } from "@/app/_client/format";
import { Facts } from "@/app/_components/facts";
import { Time } from "@/app/_components/time";
import type { HeldClass, LegalHold } from "@/lib/client/types";
import { CLASS_NAMES } from "../settings/retention/class-names";

/** A day, unless the hold was given a time of day through the API. */
function edge(iso: string, wholeDay: string): string {
  const day = formatTime(iso, "utcDay");
  return iso.endsWith(wholeDay) ? day : `${day} ${iso.slice(11, 19)}`;
}

function period({ start_date: start, end_date: end }: LegalHold): string {
  const from = start && edge(start, "T00:00:00.000Z");
  const to = end && edge(end, "T23:59:59.999Z");
  if (from && to) return `${from} to ${to} (UTC)`;
  if (from) return `From ${from} on (UTC)`;
  return to ? `Up to ${to} (UTC)` : "All time";
}

const SHOWN_NAMES = 10;

/** An email is listed once, whatever its letter case. */
export function shortList(all: string[]): string {
  const names = [
    ...new Set(all.map((name) => (name.includes("@") ? name.trim().toLowerCase() : name))),
  ];
  const more =
    names.length > SHOWN_NAMES ? `, and ${formatCount(names.length - SHOWN_NAMES)} more` : "";
  return names.slice(0, SHOWN_NAMES).join(", ") + more;
}

export function HoldFacts({ hold }: { hold: LegalHold }): ReactNode {
  const classes = hold.data_classes?.map((name) => CLASS_NAMES[name as HeldClass] ?? name);
  const given = hold.subject_id?.trim().toLowerCase();
  const otherNames = hold.names.filter((name) => name.trim().toLowerCase() !== given);
  const done = (at: string | null, by: string | null): ReactNode =>
    at && (
      <>
        <Time value={at} /> by {by}
      </>
    );
  return (
    <Facts
      facts={[
        ["Reason", hold.reason],
        ["Subject", hold.subject_id ?? "Everyone"],
        ["Other names", shortList(otherNames)],
        ["Period", period(hold)],
        ["Data", classes?.join(", ") ?? "Every class"],
        ["Placed", done(hold.created_at, hold.created_by)],
        ["Released", done(hold.released_at, hold.released_by)],
      ]}
    />
  );
}
