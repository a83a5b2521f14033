import { createReadStream } from "node:fs";
import { describeSystemError } from "./system-error.js";

let isInputTaken = false;

/** The bytes of a file, or of standard input for "-", and what messages call it. */
export function openFile(path: string): { name: string; bytes: AsyncIterable<Uint8Array> } {
  if (path === "-" && isInputTaken) throw new Error('Only one file can be "-", standard input.');
  isInputTaken ||= path === "-";
  const name = path === "-" ? "standard input" : path;

  async function* read(): AsyncGenerator<Uint8Array> {
    try {
      yield* path === "-" ? process.stdin : createReadStream(path);
    } catch (cause) {
      throw new Error(`Cannot read ${name}: ${describeSystemError(cause)}.`, { cause });
    }
  }
  return { name, bytes: read() };
}
