import { pipeline, Readable } from "node:stream";
import { constants, createGunzip } from "node:zlib";
import { BLOCK_BYTES, inBlocks } from "@/lib/platform/in-blocks";
import { ImportError } from "../import-error";
import { LookAhead } from "./look-ahead";

export const MAX_FILE_BYTES = 5 * 1024 ** 3;

// A download that is gzipped in transit and saved as it came has two layers.
const MAX_GZIP_LAYERS = 2;

const SAVE_AS_CSV = "Save the sheet as CSV and import that.";
const UNPACK = "Unpack it and import the file inside; only gzip is read directly.";
const SIGNATURES: [hex: string, message: string][] = [
  ["504b0304", "This is a zip archive or an Excel workbook. Unzip it, or save the sheet as CSV."],
  ["504b0506", "This is an empty zip archive."],
  ["d0cf11e0", `This is an Excel or other Office file. ${SAVE_AS_CSV}`],
  ["255044462d", "This is a PDF. Export the data as CSV or JSON instead."],
  ["377abcaf", `This is a 7z archive. ${UNPACK}`],
  ["526172211a", `This is a RAR archive. ${UNPACK}`],
  ["fd377a585a", `This file is compressed with xz. ${UNPACK}`],
  ["28b52ffd", `This file is compressed with Zstandard. ${UNPACK}`],
  ["425a6839", `This file is compressed with bzip2. ${UNPACK}`],
  ["1f8b", "This file is gzipped more than twice. Unpack it first."],
];

function refuseOtherFormats(head: Buffer): void {
  const start = head.toString("hex", 0, 8);
  const known = SIGNATURES.find(([hex]) => start.startsWith(hex));
  if (known) throw new ImportError("unreadable_file", known[1]);
  if (/^ustar( {2})?\0/.test(head.toString("latin1", 257, 265))) {
    throw new ImportError("unreadable_file", `This is a tar archive. ${UNPACK}`);
  }
}

function tooLarge(maxBytes: number): ImportError {
  const limit = maxBytes === MAX_FILE_BYTES ? "5 GiB" : `${maxBytes} bytes`;
  const message = `The file is over the limit of ${limit}, counted after gzip is undone.`;
  return new ImportError("file_too_large", `${message} Split it and import the parts.`);
}

async function* gunzip(blocks: AsyncIterable<Buffer>, partial: boolean): AsyncGenerator<Buffer> {
  const finishFlush = partial ? constants.Z_SYNC_FLUSH : constants.Z_FINISH;
  const inflater = createGunzip({ chunkSize: BLOCK_BYTES, finishFlush });
  // A failure on either side destroys the inflater, and so is thrown by the loop over it.
  pipeline(Readable.from(blocks, { highWaterMark: 1 }), inflater, () => {});
  try {
    yield* inflater;
  } catch (error) {
    const code = error instanceof Error && "code" in error ? String(error.code) : "";
    if (!code.startsWith("Z_")) throw error;
    const fault = code === "Z_BUF_ERROR" ? "cut off" : "damaged";
    throw new ImportError("unreadable_file", `The gzip file is ${fault}. Fetch it again.`);
  }
}

/** A file's content in blocks of `BLOCK_BYTES`, with gzip undone. */
export async function* unpack(
  bytes: AsyncIterable<Uint8Array>,
  options: { partial?: boolean; maxBytes?: number },
  layer = 0,
): AsyncGenerator<Buffer> {
  const { maxBytes = MAX_FILE_BYTES } = options;
  // Of one size, so that nothing that is detected depends on how the bytes arrived.
  const blocks = new LookAhead<Buffer>(
    inBlocks(bytes, { maxBytes, tooLarge: () => tooLarge(maxBytes) }),
  );
  try {
    await blocks.readMore();
    const [head] = blocks.held;
    if (head === undefined) return;
    if (head[0] === 0x1f && head[1] === 0x8b && layer < MAX_GZIP_LAYERS) {
      yield* unpack(gunzip(blocks, options.partial ?? false), options, layer + 1);
    } else {
      refuseOtherFormats(head);
      yield* blocks;
    }
  } finally {
    await blocks.return();
  }
}
