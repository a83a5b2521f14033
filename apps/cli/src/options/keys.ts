import { generateKeys, KEY_KINDS, type KeyKind, readKeys } from "@ringside/inputs";
import type { Option } from "commander";
import { openFile } from "../open-file.js";
import { counted } from "../terminal/format.js";
import { clearProgress, showProgress, warn } from "../terminal/streams.js";
import { type CommonFlags, choice, integer, option } from "./option.js";

export interface KeyFlags extends CommonFlags {
  keysFile?: string;
  keyColumn?: string;
  keyCount?: number;
  keyKind?: KeyKind;
}

export interface Keys {
  /** Completes "100 keys ...". */
  readonly origin: string;
  readonly batches: AsyncIterable<string[]>;
}

const DEFAULT_COUNT = 100_000;
const PROGRESS_MILLISECONDS = 200;

export function keyOptions(): Option[] {
  return [
    option("--keys-file <file>", "a key a line; - is standard input").conflicts(["keyCount", "keyKind"]),
    option("--key-column <name>", "read it as CSV: a column's name, or its number if there is no header"),
    option("--key-count <n>", "generate this many keys", integer(1)),
    option("--key-kind <kind>", `what to generate: ${KEY_KINDS.join(", ")}`, choice(KEY_KINDS)),
  ];
}

export function namesKeys({ keysFile, keyColumn, keyCount, keyKind }: KeyFlags): boolean {
  return (keysFile ?? keyColumn ?? keyCount ?? keyKind) !== undefined;
}

/** The keys of the file, or else generated ones. Nothing is read until the batches are. */
export function keysOf({ keysFile, keyColumn, encoding, keyCount, keyKind = "sequential" }: KeyFlags): Keys {
  if (keysFile === undefined) {
    if (keyColumn !== undefined) throw new Error("--key-column needs --keys-file.");
    const batches = generateKeys(keyKind, keyCount ?? DEFAULT_COUNT);
    return { origin: `(generated, ${keyKind})`, batches: withProgress(batches) };
  }
  const { name, bytes } = openFile(keysFile);
  const onNote = (note: string): void => warn("note", note);
  const batches = readKeys(bytes, { name, encoding, column: keyColumn, onNote });
  return { origin: `from ${name}`, batches: withProgress(batches) };
}

async function* withProgress(
  batches: Iterable<string[]> | AsyncIterable<string[]>,
): AsyncGenerator<string[]> {
  let count = 0;
  let shownAt = performance.now();
  for await (const batch of batches) {
    yield batch;
    count += batch.length;
    if (performance.now() - shownAt < PROGRESS_MILLISECONDS) continue;
    showProgress(`${counted(count, "key")} so far`);
    shownAt = performance.now();
  }
  clearProgress();
}
