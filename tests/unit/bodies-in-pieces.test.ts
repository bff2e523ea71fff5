import { expect, it } from "vitest";
import { readChunks } from "@/lib/http/read-input";

function sentByteByByte(body, headers) {
  let at = 0;
  const stream = new ReadableStream({
    pull(controller) {
      if (at === body.length) controller.close();
      else controller.enqueue(body.subarray(at, ++at));
    },
  });
  return new Request("http://127.0.0.1/", {
    method: "POST",
    headers,
    body: stream,
    duplex: "half",
  });
}

it.each([
  [70_000, {}, 2],
  [70_000, { "content-length": "70000" }, 2],
  [300, { "content-length": "300" }, 1],
  [0, { "content-length": "0" }, 0],
])(
  "keeps %i bytes that arrive one by one in few blocks, with %j",
  async (size, headers, blocks) => {
    const body = Buffer.alloc(size, "0123456789abcdefg");
    const read = await readChunks(sentByteByByte(body, headers), 1 << 20);
    expect(read.chunks.length).toBe(blocks);
    expect(read.size).toBe(size);
    expect(Buffer.concat(read.chunks).equals(body)).toBe(true);
  },
);

it("refuses a body at the first byte over the limit", async () => {
  await expect(readChunks(sentByteByByte(Buffer.alloc(1025)), 1024)).rejects.toMatchObject({
    status: 413,
  });
});
