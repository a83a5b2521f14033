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
  const column = options.column === undefined ? undefined : new KeyColumn(options.name, options.column);
  for await (const block of readText(bytes, options, MAX_LINE_BYTES)) {
    const keys = column?.read(block.text) ?? block.text.split("\n").filter((line) => line !== "");
    if (keys.length > 0) yield keys;
  }
  const keys = column?.end() ?? [];
  if (keys.length > 0) yield keys;
}
