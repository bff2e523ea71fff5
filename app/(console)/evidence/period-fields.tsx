import { type ReactNode, useState } from "react";
import { fieldError } from "@/app/_client/field-errors";
import { dayFromNow } from "@/app/_client/format";
import { SelectField, TextField } from "@/app/_components/field";

export type Period = [start: string, end: string];

const CUSTOM = "Other dates";

function presets(): Record<string, Period> {
  const today = dayFromNow(0);
  const now = new Date();
  const year = now.getUTCFullYear();
  const quarterStart = now.getUTCMonth() - (now.getUTCMonth() % 3);
  const day = (month: number, date: number): string =>
    new Date(Date.UTC(year, month, date)).toISOString().slice(0, 10);
  return {
    "All time": ["", ""],
    "Last 30 days": [dayFromNow(-29), today],
    "Last quarter": [day(quarterStart - 3, 1), day(quarterStart, 0)],
    "Last 12 months": [dayFromNow(-364), today],
    "Last calendar year": [day(-12, 1), day(0, 0)],
  };
}

type Props = { hint: string; error: Error | null; onChange?: (period: Period) => void };

/** Gives its form `start_date` and `end_date`, which are empty for an open end. */
export function PeriodFields({ hint, error, onChange }: Props): ReactNode {
  const [known] = useState(presets);
  const [[start, end], showPeriod] = useState<Period>(["", ""]);
  function setPeriod(period: Period): void {
    showPeriod(period);
    onChange?.(period);
  }
  const preset = Object.keys(known).find((name) => String(known[name]) === String([start, end]));
  return (
    <div className="grid grid-cols-2 gap-x-3 gap-y-1.5 sm:grid-cols-3">
      <div className="max-sm:col-span-2">
        <SelectField
          label="Period"
          value={preset ?? CUSTOM}
          options={preset ? Object.keys(known) : [...Object.keys(known), CUSTOM]}
          onChange={({ target }) => setPeriod(known[target.value] ?? [start, end])}
        />
      </div>
      <TextField
        label="From"
        name="start_date"
        type="date"
        value={start}
        error={fieldError(error, "start_date")}
        onChange={({ target }) => setPeriod([target.value, end])}
      />
      <TextField
        label="To"
        name="end_date"
        type="date"
        value={end}
        error={fieldError(error, "end_date")?.replace("start_date", "the start")}
        onChange={({ target }) => setPeriod([start, target.value])}
      />
      <p className="col-span-full text-muted text-xs">{hint}</p>
    </div>
  );
}
