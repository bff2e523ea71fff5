import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { Readable } from "node:stream";
import { json, text } from "node:stream/consumers";
import { runningInstance } from "@/lib/platform/instance";
import { errorMessage, OperatorError } from "@/lib/platform/operator-error";
import { readSettings } from "@/lib/platform/settings";

export type Target = { tenant?: string };
type Query = Record<string, string | string[] | number | undefined>;
type Call = { query?: Query; body?: object; upload?: AsyncIterable<Uint8Array> };

async function operatorHeaders(tenant: string | undefined): Promise<Record<string, string>> {
  const [{ chooseTenant, connect }, { config }] = await Promise.all([
    import("./operate"),
    import("@/lib/platform/config"),
  ]);
  await connect();
  const tenantId = config().SINGLE_TENANT_MODE ? "default" : await chooseTenant(tenant);
  return { "X-Internal-Secret": config().secrets.INTERNAL_SERVICE_SECRET, "X-Tenant-Id": tenantId };
}

async function refusal(response: IncomingMessage): Promise<OperatorError> {
  const body = await text(response);
  try {
    return new OperatorError(JSON.parse(body).detail ?? body, 2);
  } catch {
    return new OperatorError(
      `The server answered ${response.statusCode} ${response.statusMessage}.`,
      2,
    );
  }
}

/** On `node:http`, since `fetch` gives up on an answer that takes five minutes. */
export class Api {
  private constructor(
    private readonly url: string,
    private readonly headers: Record<string, string>,
  ) {}

  /** The internal secret only ever goes to the instance in the data folder. */
  static async open({ tenant }: Target): Promise<Api> {
    const { KAIRN_URL, KAIRN_API_KEY } = process.env;
    const local = (await runningInstance(readSettings().KAIRN_DATA_DIR))?.ready;
    const url = (KAIRN_URL || local?.localUrl)?.replace(/\/+$/, "");
    if (!url)
      throw new OperatorError(
        "No Kairn is running here. Start one, or set KAIRN_URL and KAIRN_API_KEY.",
        2,
      );
    if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
      throw new OperatorError("KAIRN_URL must be a URL such as https://kairn.example.com.", 2);
    }
    if (KAIRN_API_KEY) return new Api(url, { Authorization: `Bearer ${KAIRN_API_KEY.trim()}` });
    if (!local || ![local.localUrl, local.url].includes(url))
      throw new OperatorError("Set KAIRN_API_KEY too.", 2);
    return new Api(local.localUrl, await operatorHeaders(tenant));
  }

  async stream(
    method: string,
    path: string,
    { query = {}, body, upload }: Call = {},
  ): Promise<IncomingMessage> {
    const url = new URL(`${this.url}/api/v1${path}`);
    for (const [name, given = []] of Object.entries(query)) {
      for (const value of [given].flat()) url.searchParams.append(name, String(value));
    }
    const contentType = upload ? "application/octet-stream" : "application/json";
    const headers = { ...this.headers, "Content-Type": contentType, "User-Agent": "kairn-cli" };
    const request = (url.protocol === "https:" ? https : http).request(url, {
      method,
      headers,
      agent: false,
    });
    if (upload)
      Readable.from(upload)
        .once("error", (error) => request.destroy(error))
        .pipe(request);
    else request.end(body && JSON.stringify(body));
    const [response] = (await once(request, "response").catch((error) => {
      throw new OperatorError(`The request to ${this.url} failed: ${errorMessage(error)}`, 2);
    })) as [IncomingMessage];
    // A refusal may come while the upload is still going.
    request.on("error", () => {});
    if ((response.statusCode ?? 0) >= 300) throw await refusal(response);
    return response;
  }

  async json<T>(method: string, path: string, call?: Call): Promise<T> {
    return (await json(await this.stream(method, path, call))) as T;
  }
}
