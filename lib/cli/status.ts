import { Redis } from "ioredis";
import type { DeploymentAlarm } from "@/lib/platform/alarms";
import { runningInstance } from "@/lib/platform/instance";
import { readSettings } from "@/lib/platform/settings";
import { type Reporting, report } from "./output";

type State = "ok" | "down";

const PATIENCE_MS = 6000;

async function redisState(url: string): Promise<State> {
  const redis = new Redis(url, {
    lazyConnect: true,
    retryStrategy: null,
    connectTimeout: PATIENCE_MS,
    commandTimeout: PATIENCE_MS,
  });
  redis.on("error", () => {});
  const answer = await redis.ping().catch(() => undefined);
  redis.disconnect();
  return answer ? "ok" : "down";
}

/** The health check's answer, be it a success or a problem. */
type HealthAnswer = { status?: unknown; database?: State; alarms?: DeploymentAlarm[] };

function readHealth(localUrl: string): Promise<HealthAnswer | undefined> {
  return fetch(`${localUrl}/api/health`, { signal: AbortSignal.timeout(PATIENCE_MS) })
    .then((response) => response.json() as Promise<HealthAnswer>)
    .catch(() => undefined);
}

export async function status(options: Reporting): Promise<number> {
  const dataDir = readSettings().KAIRN_DATA_DIR;
  const instance = await runningInstance(dataDir);
  if (!instance?.ready) {
    const state = instance ? "starting" : "not running";
    report(options, { running: false, url: null, databaseUrl: null, dataDir }, [
      `Kairn is ${state} on ${dataDir}.`,
    ]);
    return 1;
  }
  const { url, localUrl, database, embedded, settings } = instance.ready;
  const health = await readHealth(localUrl);
  const alarms = health?.alarms ?? [];
  // A success has a word for its status, and a problem has a number.
  const isUp = typeof health?.status === "string" || health?.database === "ok";
  const parts = {
    web: health ? "ok" : "down",
    database: isUp ? "ok" : "down",
    redis: settings.REDIS_URL ? await redisState(settings.REDIS_URL) : "unused",
    worker: settings.WORKER_MODE,
  };
  report(
    options,
    {
      running: true,
      url,
      databaseUrl: database.ownerUrl,
      pid: instance.pid,
      dataDir,
      embedded,
      parts,
      alarms,
    },
    [
      `Kairn is running at ${url} (process ${instance.pid})`,
      `  Data folder  ${dataDir}`,
      `  Web server   ${parts.web}`,
      `  Database     ${parts.database}, ${embedded ? "embedded" : "outside"} (--json gives its URL)`,
      `  Redis        ${parts.redis}`,
      `  Worker       ${parts.worker}`,
      ...alarms.flatMap(({ title, detail }) => ["", `ALARM: ${title}`, `  ${detail}`]),
    ],
  );
  const isFull = alarms.some(({ checker }) => checker === "disk");
  return isFull || Object.values(parts).includes("down") ? 1 : 0;
}
