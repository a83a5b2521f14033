import { show } from "@ringside/core/extend";
import { InputError } from "../input-error.js";
import { MAX_LINE_BYTES } from "../limits.js";
import type { FileKey } from "../text/byte-text.js";
import { isTotal } from "../text/csv-header.js";
import { readText } from "../text/read-text.js";
import type { Bytes, FileOptions } from "../text/source.js";
import { type KeyRecord, sizeOf } from "./formats/format.js";
import { batchOf, type KeyBatch, noteOn } from "./key-batch.js";
import { KeyColumns, type KeyRow } from "./key-columns.js";
import { FLAGS, FORMATS, type KeyFormat, type KeySettingNames, lookalikeNote } from "./key-formats.js";

export interface KeyFileOptions extends FileOptions {
  /**
   * How a line, or the cell of `column`, gives its key.
   * @default "lines"
   */
  format?: KeyFormat;
  /**
   * Takes the keys from a CSV: a name in its header, or a number from 1 for a file with no header. In JSON lines,
   * it names a field.
   * @default each line is a key
   */
  column?: string;
  /** The column or field that has each key's size in bytes. */
  sizeColumn?: string;
  /** @default the command's flags */
  settingNames?: KeySettingNames;
}

/**
 * Streams a file's keys in batches, none empty. Empty lines are skipped; keys are otherwise exact.
 * Throws `InputError`.
 */
export async function* readKeys(bytes: Bytes, options: KeyFileOptions): AsyncGenerator<KeyBatch> {
  const { format = "lines", column, sizeColumn, settingNames = FLAGS } = options;
  const { hasFields } = FORMATS[format];
  if (sizeColumn !== undefined && column === undefined && !hasFields) {
    const cause = `a column of sizes needs one of keys. Name that with ${settingNames.column}.`;
    throw new InputError(options.name, undefined, cause);
  }
  const batches =
    column === undefined || hasFields ? fromLines(bytes, options) : fromTable(bytes, options, column);
  for await (const batch of batches) if (batch.keys.length > 0) yield batch;
}

async function* fromLines(bytes: Bytes, options: KeyFileOptions): AsyncGenerator<KeyBatch> {
  const { name, format = "lines", settingNames = FLAGS } = options;
  const { reader, isBinary } = FORMATS[format];
  const note = noteOn(options);
  const read = reader({ ...options, note });
  const binaryAdvice = `For keys that are any bytes, use ${settingNames.format("redis")}.`;
  let isFirst = true;
  const noteSpaces = spaceNoter(options);
  const blocks = readText(bytes, options, MAX_LINE_BYTES, { isBinary, binaryAdvice });
  for await (const { text, lines, firstLine } of blocks) {
    if (format !== "lines") {
      yield batchOf(
        lines,
        (line) => (line === "" ? undefined : read(line)),
        name,
        (i) => firstLine + i,
      );
      continue;
    }
    const keys = lines.includes("") ? lines.filter((line) => line !== "") : lines;
    if (isFirst && keys.length > 0) {
      note(lookalikeNote(keys[0], settingNames));
      isFirst = false;
    }
    // One search of the text is much quicker than a look at each key.
    if (text.includes(" ") || text.includes("\t")) noteSpaces(keys);
    yield { keys };
  }
}

async function* fromTable(bytes: Bytes, options: KeyFileOptions, column: string): AsyncGenerator<KeyBatch> {
  const { name, format = "lines", sizeColumn } = options;
  const read = FORMATS[format].reader({ note: noteOn(options) });
  const recordOf = ({ key, size }: KeyRow): KeyRecord | undefined => {
    const record = read(key);
    return record && size !== undefined ? { key: record.key, size: sizeOf(size) } : record;
  };
  const noteSpaces = spaceNoter(options);
  let lastKey = "";
  const take = (rows: KeyRow[]): KeyBatch => {
    const batch = batchOf(rows, recordOf, name, (i) => rows[i].line);
    noteSpaces(batch.keys);
    lastKey = rows.at(-1)?.key ?? lastKey;
    return batch;
  };
  const columns = new KeyColumns(name, column, sizeColumn);
  for await (const { text } of readText(bytes, options, MAX_LINE_BYTES, { keepsCrlf: true })) {
    yield take(columns.read(text));
  }
  yield take(columns.end());
  if (isTotal(lastKey))
    noteOn(options)(`the last row's ${show(lastKey)} is a key. If that row is a sum, remove it.`);
}

/** Returns a function that notes the first plain key with spaces round it. */
function spaceNoter(options: KeyFileOptions): (keys: readonly FileKey[]) => void {
  let isLooking = options.onNote !== undefined && (options.format ?? "lines") === "lines";
  return (keys) => {
    const padded = isLooking ? keys.find(isPadded) : undefined;
    if (padded === undefined) return;
    noteOn(options)(`spaces round a key count as part of it, as in ${show(padded)}.`);
    isLooking = false;
  };
}

function isPadded(key: FileKey): boolean {
  const first = key[0];
  const last = key[key.length - 1];
  return first === " " || first === "\t" || last === " " || last === "\t";
}
