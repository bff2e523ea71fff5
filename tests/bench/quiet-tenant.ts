import { setTimeout as sleep } from "node:timers/promises";
import { event } from "./events";
import { call, seconds } from "./measure";

/** A quiet tenant records an event, then waits 10 ms, for as long as `work` runs. In milliseconds. */
export async function waitsDuring(tenant, work) {
  let isOver = false;
  const busy = work().finally(() => {
    isOver = true;
  });
  const times = [];
  for (let n = 0; !isOver; n += 1) {
    times.push(
      1000 * (await seconds(() => call(tenant, "POST", "/audit-logs", JSON.stringify(event(n))))),
    );
    await sleep(10);
  }
  await busy;
  return times;
}
