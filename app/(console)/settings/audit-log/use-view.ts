import { parseAsInteger, parseAsString, parseAsStringLiteral, useQueryStates } from "nuqs";

const text = parseAsString.withDefault("");

/** Named as the API names them, so the address and the request read alike. */
const FILTERS = {
  q: text,
  action: text,
  entityType: text,
  outcome: text,
  source: text,
  userId: text,
  entityId: text,
  subject: text,
  requestId: text,
  ipAddress: text,
  startDate: text,
  endDate: text,
};

const PARAMETERS = {
  ...FILTERS,
  order: parseAsStringLiteral(["seq", "occurredAt"]).withDefault("seq"),
  page: parseAsInteger.withDefault(1),
  entry: text,
};

export type Filters = Record<keyof typeof FILTERS, string>;
export type Order = typeof PARAMETERS.order.defaultValue;

export const NO_FILTERS = Object.fromEntries(
  Object.keys(FILTERS).map((name) => [name, ""]),
) as Filters;

export type View = {
  filters: Filters;
  isFiltered: boolean;
  order: Order;
  page: number;
  /** The id of the entry in the side panel. */
  entry: string;
  narrow: (change: Partial<Filters & { order: Order }>) => void;
  setPage: (page: number) => void;
  openEntry: (id: string) => void;
};

/** The parts of an address that the page doesn't apply: a name it doesn't know, or a second value. */
export function leftOut(address: URLSearchParams): string[] {
  const parts = [...address].filter(([name, value]) => {
    if (value === "" || name.startsWith("_")) return false;
    return !Object.hasOwn(PARAMETERS, name) || value !== address.get(name);
  });
  return [...new Set(parts.map(([name, value]) => `${name}=${value}`))];
}

/** What the page shows, all of which lives in the address. */
export function useView(): View {
  const [{ order, page, entry, ...filters }, set] = useQueryStates(PARAMETERS, { history: "push" });
  return {
    filters,
    isFiltered: Object.values(filters).some(Boolean),
    order,
    page: Math.max(page, 1),
    entry,
    narrow: (change) => set({ ...change, page: null, entry: null }),
    setPage: (next) => set({ page: next }, { scroll: true }),
    openEntry: (id) => set({ entry: id }),
  };
}
