import { show } from "@ringside/core/extend";
import { locate } from "./input-error.js";
import { KeyColumn } from "./key-column.js";
import { MAX_LINE_BYTES } from "./limits.js";
import { readText } from "./text/read-text.js";
import type { Bytes, FileOptions } from "./text/source.js";

export interface KeyFileOptions extends FileOptions {
  /**
   * Takes the keys from a CSV: a name in its header, or a number from 1 for a file with no header.
   * @default each line is a key
   */
  column?: string;
}

/**
 * Streams a file's keys in batches, none empty. Empty lines are skipped; keys are otherwise exact.
 * Throws `InputError`.
 */
export async function* readKeys(bytes: Bytes, options: KeyFileOptions): AsyncGenerator<string[]> {
  let { onNote } = options;
  for await (const keys of batchesOf(bytes, options)) {
    const padded = onNote && keys.find((key) => isSpace(key[0]) || isSpace(key[key.length - 1]));
    if (padded !== undefined) {
      const note = `spaces round a key count as part of it, as in ${show(padded)}.`;
      onNote?.(locate(options.name, undefined, note));
      onNote = undefined;
    }
    if (keys.length > 0) yield keys;
  }
}

async function* batchesOf(bytes: Bytes, options: KeyFileOptions): AsyncGenerator<string[]> {
  const column = options.column === undefined ? undefined : new KeyColumn(options.name, options.column);
  for await (const { text } of readText(bytes, options, MAX_LINE_BYTES)) {
    yield column?.read(text) ?? text.split("\n").filter((line) => line !== "");
  }
  if (column !== undefined) yield column.end();
}

function isSpace(character: string): boolean {
  return character === " " || character === "\t";
}
