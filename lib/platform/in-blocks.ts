export const BLOCK_BYTES = 64 * 1024;

/**
 * The same bytes in blocks of one size, but for the last. A sender can deliver a body one byte at a
 * time, and each piece that was kept as it came would take hundreds of bytes.
 */
export async function* inBlocks(
  bytes: AsyncIterable<Uint8Array>,
  limit?: { maxBytes: number; tooLarge: () => Error },
  blockBytes: number = BLOCK_BYTES,
): AsyncGenerator<Buffer> {
  let block: Buffer | undefined;
  let filled = 0;
  let total = 0;
  for await (const chunk of bytes) {
    total += chunk.length;
    if (limit && total > limit.maxBytes) throw limit.tooLarge();
    for (let at = 0; at < chunk.length; ) {
      const piece = chunk.subarray(at, at + blockBytes - filled);
      block ??= Buffer.allocUnsafe(blockBytes);
      block.set(piece, filled);
      at += piece.length;
      filled += piece.length;
      if (filled < blockBytes) continue;
      yield block;
      [block, filled] = [undefined, 0];
    }
  }
  if (block) yield block.subarray(0, filled);
}
