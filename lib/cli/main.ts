import { existsSync } from "node:fs";
import { CommanderError } from "commander";
import { diskAlarms } from "@/lib/platform/disks";
import { log } from "@/lib/platform/log";
import { errorCode, OperatorError } from "@/lib/platform/operator-error";
import { enableThreads } from "@/lib/platform/threads";
import { addBackupCommands } from "./backup-commands";
import { program } from "./commands";
import { cleanUp } from "./lifetime";
import { printable, warn } from "./output";
import { addPrivacyCommands } from "./privacy-commands";

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // The reader of a pipe, such as `head`, has had enough.
  if (errorCode(error) === "EPIPE") return 0;
  const [fullDisk] = diskAlarms();
  if (error instanceof OperatorError) warn(printable(error.message));
  else if (fullDisk) warn(`${fullDisk.title}. Make room, and run the command again.`);
  else log.error("The command failed", { error });
  // From `verify`, 1 means a broken log and nothing else.
  return error instanceof OperatorError && process.argv[2] !== "verify" ? error.exitCode : 2;
}

if (existsSync(".env")) process.loadEnvFile(".env");
enableThreads(new URL("./thread.js", import.meta.url));
addPrivacyCommands(program);
addBackupCommands(program);
await program.parseAsync().catch((error) => {
  process.exitCode = exitCodeOf(error);
});
await cleanUp();
// Pools and queues would keep the process alive. What is still in a pipe goes out first.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))),
);
process.exit();
