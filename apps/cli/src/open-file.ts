import { closeSync, createReadStream, openSync, readSync, statSync } from "node:fs";
import { describeSystemError } from "./system-error.js";

const CHUNK_BYTES = 2 ** 16;
let isInputTaken = false;

/** The bytes of a file, or of standard input for "-", and what messages call it. */
export function openFile(path: string): { name: string; bytes: AsyncIterable<Uint8Array> } {
  if (path === "-" && isInputTaken) throw new Error('Only one file can be "-", standard input.');
  isInputTaken ||= path === "-";
  const name = path === "-" ? "standard input" : path;

  async function* read(): AsyncGenerator<Uint8Array> {
    try {
      if (path === "-") yield* process.stdin;
      else yield* statSync(path).isFile() ? chunksOf(path) : createReadStream(path);
    } catch (cause) {
      throw new Error(`Cannot read ${name}: ${describeSystemError(cause)}.`, { cause });
    }
  }
  return { name, bytes: read() };
}

/** A stream would wait on another thread for each chunk, which takes longer than reading it. */
function* chunksOf(path: string): Generator<Uint8Array> {
  const file = openSync(path, "r");
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(file, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}
