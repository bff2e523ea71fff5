// Runs the main job with the Kairn that is installed in the given folder. `.ci/try-package` calls it.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { bearer, signIn } from "../support/client";
import { useInstalledClient } from "../support/installed-client";
import { startKairn } from "../support/processes";

const folder = process.argv[2];
const server = await startKairn({ folder, bin: path.join(folder, "node_modules/.bin/kairn") });

async function kairn(...args) {
  const { code, stdout, stderr } = await server.run(args);
  assert.equal(code, 0, stdout + stderr);
  return stdout;
}

try {
  const page = await (await fetch(server.setupUrl)).text();
  const assets = new Set(page.match(/\/_next\/static\/[\w./~-]+\.(js|css|woff2)/g));
  assert.ok(assets.size > 2, page);
  for (const asset of assets) assert.equal((await fetch(server.url + asset)).status, 200, asset);

  const account = { email: "admin@example.com", password: "a long enough password" };
  const token = new URL(server.setupUrl).searchParams.get("token");
  const setup = { token, workspace: "Example Ltd", name: "Admin", ...account };
  await bearer(server.url, "").ok("POST", "/setup", setup);
  const admin = await signIn(server.url, account);
  const { key } = await admin.ok("POST", "/api-keys", { name: "Trial" });

  await writeFile(path.join(folder, "events.csv"), "action,entityType\nread,report\nedit,offer\n");
  assert.equal(JSON.parse(await kairn("import", "events.csv", "--json")).imported, 2);
  assert.equal(await useInstalledClient(folder, server.url, key), "");
  const { logs } = await admin.read("/audit-logs?source=api");
  assert.deepEqual(
    logs.map(({ action }) => action),
    ["cjs", "esm"],
  );

  // A long text is redacted in a thread, whose script must be in the package too.
  const { types } = await admin.ok("POST", "/pii/redact", { text: "a@example.com ".repeat(1000) });
  assert.deepEqual(types, ["EMAIL"]);

  assert.match(await kairn("verify"), /^INTACT/);
  await kairn("export", "--format", "bundle", "-o", "bundle.jsonl");
  const { verifierKey } = await admin.read("/audit-logs/checkpoint");
  assert.match(await kairn("verify", "bundle.jsonl", "--key", verifierKey), /^Intact: entries 1/m);
} finally {
  await server.stop();
}
assert.doesNotMatch(server.output.stderr, /"level":"error"/);
