import { expect, test } from "vitest";
import { eventsIn } from "./read-file";

const HEADER = "action,subjects,occurredAt\n";
const EVENT = '{"action":"update"}\n';

/** The file is all in memory, so the event loop turns only where the reader lets it. */
async function turnsWhileReading(content) {
  let turns = 0;
  let next = setImmediate(function count() {
    turns += 1;
    next = setImmediate(count);
  });
  const { events } = await eventsIn(content);
  clearImmediate(next);
  return { turns, events };
}

test.each([
  ["blank lines in CSV", `${HEADER}update,,\n${"\n".repeat(16 << 20)}`],
  ["lines of empty cells", `${HEADER}update,,\n${",,\n".repeat(500_000)}`],
  ["blank lines in JSON Lines", EVENT + "\n".repeat(16 << 20)],
  ["comments", EVENT + "#\n".repeat(500_000)],
  ["brackets that close nothing", EVENT + "]".repeat(1_000_000)],
  ["the lines of a broken record", `${EVENT}{"a\n${" x\n".repeat(500_000)}`],
])("other requests get turns while it passes over %s", async (_, content) => {
  const { turns, events } = await turnsWhileReading(content);
  expect(events).toHaveLength(1);
  expect(turns).toBeGreaterThan(5);
});

test("a long run of spaces is read in a list of subjects and in a time", async () => {
  const spaces = " ".repeat(250_000);
  const rows = `update,a${spaces}; b,\nupdate,a${spaces}b,\nupdate,,1:11${spaces}!\n`;
  const { events, rejected } = await eventsIn(HEADER + rows);
  expect(events.map(({ subjects }) => subjects)).toEqual([["a", "b"]]);
  expect(rejected.map(({ line }) => line)).toEqual([3, 4]);
});
