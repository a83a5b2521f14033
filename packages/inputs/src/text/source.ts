/** A file's bytes in chunks of any size: a Node.js stream, a browser's `file.stream()`, or `[bytes]`. */
export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array> | ReadableStream<Uint8Array>;

export interface FileOptions {
  /** What messages call the file. */
  name: string;
  /**
   * A WHATWG label, such as "windows-1252" or "shift_jis". A byte-order mark overrides it.
   * @default UTF-8, or UTF-16 where the file shows it
   */
  encoding?: string;
  /**
   * What messages call the place where the user names an encoding.
   * @default "--encoding"
   */
  encodingSetting?: string;
  /** Hears, once for each kind, of what was read as told but may not have been meant. */
  onNote?: (note: string) => void;
}

const MAX_CHUNK = 2 ** 16;

/** The same bytes in chunks of at most 64 KiB, which bounds the size of every batch made from them. */
export async function* smallChunks(bytes: Bytes): AsyncGenerator<Uint8Array> {
  for await (const chunk of "getReader" in bytes ? readStream(bytes) : bytes) {
    for (let start = 0; start < chunk.length; start += MAX_CHUNK) {
      yield chunk.subarray(start, start + MAX_CHUNK);
    }
  }
}

export function concat(chunks: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let start = 0;
  for (const chunk of chunks) {
    joined.set(chunk, start);
    start += chunk.length;
  }
  return joined;
}

// Safari's streams are not async iterables.
async function* readStream(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}
