import fc from "fast-check";
import { expect, it } from "vitest";
import { acceptedMemory, judgeClocks } from "@/lib/platform/clock/judge";

const DAY = 86_400_000;
const START = Date.parse("2030-01-01");
const fresh = () => ({ seenAt: START, leapMs: 0, acceptedSkewMs: 0 });

/** Each step is a day for both clocks, [Kairn's, the database's], or "accept". The result is in days. */
function after(...steps) {
  let [memory, clocks, judged] = [fresh()];
  for (const step of steps) {
    if (step === "accept") memory = acceptedMemory(clocks);
    else {
      const [kairn, database = kairn] = [step].flat();
      clocks = { kairn: START + kairn * DAY, database: START + database * DAY };
    }
    judged = judgeClocks(memory, clocks);
    memory = judged.memory;
  }
  return {
    by: (judged.expiryTime - START) / DAY,
    skew: judged.skewMs / DAY,
    leap: memory.leapMs / DAY,
  };
}

it.each([
  ["a week off is no leap", [7, 14], { by: 14 }],
  ["Kairn's clock ahead", [[365, 1]], { by: 1, skew: 364 }],
  ["Kairn's clock behind", [[-365, 1]], { by: -365, skew: -366 }],
  ["the database's clock ahead", [[1, 365]], { by: 0, skew: -364, leap: 365 }],
  ["clocks that agree again", [[365, 1], 2], { by: 2 }],
  ["a database that joins the wrong clock", [[365, 0], 365], { by: 0, leap: 365 }],
  ["a leap", [365], { by: 0, leap: 365 }],
  ["time that passes during a leap", [8, 14, 20, 26], { by: 18, leap: 8 }],
  ["a second leap", [10, 20], { by: 0, leap: 20 }],
  ["a clock that comes back", [365, 366, 2], { by: 2 }],
  ["a clock that comes back in steps", [12, 8, 4], { by: 4 }],
  ["a clock that comes only part of the way back", [365, 100], { by: 0, leap: 100 }],
  ["a clock that goes back", [-365], { by: -365, leap: -365 }],
  ["a clock that was behind, and is right again", [-365, 1], { by: 1 }],
  ["an accepted leap", [365, "accept", 366], { by: 366 }],
  ["a leap after an accepted one", [365, "accept", 730], { by: 365, leap: 365 }],
  ["an accepted disagreement", [[365, 0], "accept", [366, 1]], { by: 366 }],
  ["a database that is corrected afterwards", [[365, 0], "accept", 366], { by: 366 }],
  ["a new disagreement afterwards", [[365, 0], "accept", [730, 0]], { by: 0, skew: 730 }],
])("judges %s", (_, steps, expected) => {
  expect(after(...steps)).toEqual({ skew: 0, leap: 0, ...expected });
});

it("never goes by a time after either clock, or over a week after the latest that it went by", () => {
  const day = fc.oneof(fc.integer({ min: -20, max: 20 }), fc.integer({ min: -800, max: 800 }));
  const reading = fc.oneof(
    day.map((both) => [both, both]),
    fc.tuple(day, day),
  );
  fc.assert(
    fc.property(fc.array(reading, { maxLength: 12 }), (readings) => {
      let [memory, trusted] = [fresh(), START];
      for (const [kairn, database] of readings.map((days) =>
        days.map((one) => START + one * DAY),
      )) {
        const judged = judgeClocks(memory, { kairn, database });
        expect(judged.expiryTime).toBeLessThanOrEqual(Math.min(kairn, database, trusted + 7 * DAY));
        memory = judged.memory;
        trusted = Math.max(trusted, memory.seenAt - memory.leapMs);
      }
    }),
    { seed: 20_261_224, numRuns: 3000 },
  );
});
