import { InputError } from "../input-error.js";
import { type BinaryOptions, CR, Decoder, LF } from "./decoder.js";
import { detectEncoding, needsMore } from "./detect-encoding.js";
import { gunzipped } from "./gunzip.js";
import { type Bytes, concat, type FileOptions, smallChunks } from "./source.js";

/** Whole lines, each ended by "\n" alone. */
export interface TextBlock {
  readonly text: string;
  readonly firstLine: number;
}

/** The same, and its lines without their ends. */
export interface LineBlock extends TextBlock {
  readonly lines: string[];
}

export interface TextOptions extends BinaryOptions {
  /** Leaves the CR of each CRLF, for a reader that can tell which of them end lines. */
  readonly keepsCrlf?: boolean;
}

/**
 * Unpacks and decodes a file block by block. Lines end at LF or CRLF. A CR alone is part of its line, except in a file
 * with no LF (in its first `maxLine` bytes), as old Macs wrote them.
 */
export async function* readText(
  bytes: Bytes,
  file: FileOptions,
  maxLine: number,
  options: TextOptions = {},
): AsyncGenerator<LineBlock> {
  let pending: Uint8Array = new Uint8Array();
  let decoder: Decoder | undefined;
  let newline = LF;
  let line = 1;

  function takeLines(isLast: boolean): LineBlock | undefined {
    decoder ??= new Decoder(detectEncoding(pending, file), file, options);
    const isOverdue = isLast || decoder.lengthOf(pending) > maxLine;
    if (line === 1 && isOverdue && decoder.nextEnd(pending, LF) === 0) newline = CR;
    // Later lines lie within one chunk, so only the first can be too long.
    if (decoder.lengthOf(pending.subarray(0, decoder.nextEnd(pending, newline) || undefined)) > maxLine) {
      throw new InputError(file.name, line, `the line is longer than the limit of ${maxLine / 2 ** 20} MiB.`);
    }
    const end = isLast ? pending.length : decoder.lastEnd(pending, newline);
    if (end === 0) return undefined;

    let text = decoder.decode(pending.subarray(0, end), newline, line);
    if (line === 1) text = text.replace(/^\ufeff+/, "");
    if (newline === CR) text = text.replace(/\r\n?/g, "\n");
    if (!text.endsWith("\n")) text += "\n";
    if (!options.keepsCrlf) text = cleanLineEnds(text);
    const lines = text.split("\n");
    lines.pop();
    const block = { text, lines, firstLine: line };
    pending = pending.subarray(end);
    line += lines.length;
    return block;
  }

  for await (const chunk of smallChunks(gunzipped(bytes, file.name))) {
    pending = concat([pending, chunk]);
    const block = decoder === undefined && needsMore(pending) ? undefined : takeLines(false);
    if (block !== undefined) yield block;
  }
  const block = takeLines(true);
  if (block !== undefined) yield block;
}

/** Ends every line with "\n" alone. A file that was converted twice has two CRs before each. */
export function cleanLineEnds(text: string): string {
  const ended = text.endsWith("\n") ? text : `${text}\n`;
  return ended.includes("\r") ? ended.replace(/\r\r?\n/g, "\n") : ended;
}

/** How many lines end in `text` from `start` up to `end`. */
export function countLines(text: string, start = 0, end = text.length): number {
  let count = 0;
  for (let at = text.indexOf("\n", start); at >= 0 && at < end; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
