import { createTransport } from "nodemailer";
import { config } from "./config";
import { log } from "./log";
import { writeToOutbox } from "./outbox";

/** Plain text. Each paragraph becomes one line, so a name in it can't pose as another paragraph. */
export type Mail = { to: string; subject: string; paragraphs: string[] };

const TIMEOUT_MS = 10_000;

const oneLine = (text: string): string => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ");

export function hasMailServer(): boolean {
  return config().SMTP_URL !== undefined;
}

async function deliver({ to, paragraphs, ...mail }: Mail): Promise<void> {
  const { SMTP_URL, MAIL_FROM, url } = config();
  const subject = oneLine(mail.subject);
  const text = `${paragraphs.map(oneLine).join("\n\n")}\n`;
  if (!SMTP_URL) return writeToOutbox(oneLine(to), subject, text);
  const transport = createTransport({
    url: SMTP_URL,
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
  });
  const from = MAIL_FROM ?? `Kairn <kairn@${new URL(url).hostname}>`;
  // As an object, the address isn't parsed as a list of several.
  await transport
    .sendMail({ from, to: { name: "", address: to }, subject, text })
    .finally(() => transport.close());
}

/** Whether the server or the outbox took it. The cause of a failure is for the operator's log. */
export async function sendMail(mail: Mail): Promise<boolean> {
  try {
    await deliver(mail);
    return true;
  } catch (error) {
    log.warn("A mail was not sent", { subject: mail.subject, error });
    return false;
  }
}
