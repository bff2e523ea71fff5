import { randomUUID } from "node:crypto";
import { readdir, rm } from "node:fs/promises";
import path from "node:path";
import { config } from "./config";
import { readFileIfPresent, writePrivateFile } from "./files";
import { errorCode } from "./operator-error";

// With no mail server, each mail is a file in the data folder.

const folder = (): string => path.join(config().KAIRN_DATA_DIR, "outbox");

/** Not encoded for transport, so that the operator can copy a link straight out of the file. */
export function writeToOutbox(to: string, subject: string, text: string): Promise<void> {
  const now = new Date();
  const name = `${now.toISOString().replaceAll(":", "")}-${randomUUID().slice(0, 8)}.eml`;
  const headers = [
    `To: ${to}`,
    `Subject: ${subject}`,
    `Date: ${now.toUTCString()}`,
    "Content-Type: text/plain; charset=utf-8",
  ];
  return writePrivateFile(path.join(folder(), name), `${headers.join("\n")}\n\n${text}`);
}

export async function removeFromOutbox(isUnwanted: (mail: string) => boolean): Promise<void> {
  const names = await readdir(folder()).catch((error) => {
    if (errorCode(error) === "ENOENT") return [];
    throw error;
  });
  for (const name of names.filter((one) => one.endsWith(".eml"))) {
    const file = path.join(folder(), name);
    if (isUnwanted((await readFileIfPresent(file)) ?? "")) await rm(file, { force: true });
  }
}
