/** The causes of the alarms about the clock and the disks that a tenant is shown. */
export async function causes(tenant) {
  return (await tenant.read("/audit/status")).alarms.flatMap(({ cause }) => cause ?? []);
}

export async function health(url) {
  const response = await fetch(`${url}/api/health`);
  return { http: response.status, ...(await response.json()) };
}

/** A process's metrics, by name and labels. */
export async function scrape(url, { CRON_SECRET }) {
  const headers = { Authorization: `Bearer ${CRON_SECRET}` };
  const text = await (await fetch(`${url}/api/metrics`, { headers })).text();
  return Object.fromEntries(
    [...text.matchAll(/^(\w\S*) (\S+)$/gm)].map(([, name, n]) => [name, +n]),
  );
}
