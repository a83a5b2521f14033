// Node.js 20's own TextDecoder reads windows-1252 as Latin-1. In a browser this import is the native class.
import { TextDecoder } from "@exodus/bytes/encoding-browser.js";
import { show } from "@ringside/core/extend";
import { InputError, locate } from "../input-error.js";
import { asUtf8, keyText } from "./byte-text.js";
import type { FileOptions } from "./source.js";

export const LF = 0x0a;
export const CR = 0x0d;

export interface BinaryOptions {
  /** Takes any bytes in place of UTF-8, as `keyText` writes them. */
  readonly isBinary?: boolean;
  /** What else the user can do about bytes that are no text. */
  readonly binaryAdvice?: string;
}

/** Decodes whole lines, and refuses what is not text in its encoding. */
export class Decoder {
  /** Bytes per code unit. */
  private readonly unit: number;
  private readonly decoder: InstanceType<typeof TextDecoder>;
  private readonly file: FileOptions;
  private readonly options: BinaryOptions;
  /** Whether another encoding was named, and all bytes so far were ASCII, which says nothing about it. */
  private mayBeUtf8: boolean;

  constructor(encoding: string, file: FileOptions, options: BinaryOptions) {
    this.options = options;
    this.file = file;
    try {
      this.decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    } catch {
      const cause = `the encoding ${show(encoding)} is unknown. Name one such as windows-1252, shift_jis or utf-16le.`;
      throw new InputError(file.name, undefined, cause);
    }
    this.unit = this.decoder.encoding.startsWith("utf-16") ? 2 : 1;
    this.mayBeUtf8 = !this.decoder.encoding.startsWith("utf-");
  }

  /** The offset just past the first of an ASCII character from `start` on; 0 if there is none. */
  nextEnd(bytes: Uint8Array, character: number, start = 0): number {
    let at = bytes.indexOf(character, start);
    while (at >= 0 && !this.isWhole(bytes, at)) at = bytes.indexOf(character, at + 1);
    return at < 0 ? 0 : at - (at % this.unit) + this.unit;
  }

  /** The same for the last. */
  lastEnd(bytes: Uint8Array, character: number): number {
    let at = bytes.lastIndexOf(character);
    while (at >= 0 && !this.isWhole(bytes, at)) at = at === 0 ? -1 : bytes.lastIndexOf(character, at - 1);
    return at < 0 ? 0 : at - (at % this.unit) + this.unit;
  }

  /** The bytes of a line, without its CRLF. */
  lengthOf(line: Uint8Array): number {
    const tail = line.subarray(-2 * this.unit);
    return line.length - this.unit * tail.filter((byte) => byte === CR || byte === LF).length;
  }

  /** `newline` and `firstLine` serve to name a bad line. */
  decode(bytes: Uint8Array, newline: number, firstLine: number): string {
    if (this.mayBeUtf8) this.noteUtf8(bytes);
    const text = tryDecode(this.decoder, bytes);
    if (text !== undefined && !text.includes("\0")) return text;
    const { isBinary, binaryAdvice } = this.options;
    if (isBinary && this.decoder.encoding === "utf-8") return text ?? keyText(bytes);

    const { name, encodingSetting = "--encoding" } = this.file;
    for (let i = 0, start = 0; ; i++) {
      const end = this.nextEnd(bytes, newline, start);
      const line = tryDecode(this.decoder, bytes.subarray(start, end || undefined));
      start = end;
      if (line !== undefined && !line.includes("\0") && end > 0) continue;
      const cause =
        line === undefined
          ? `the bytes are not ${this.decoder.encoding.toUpperCase()}. Save the file as UTF-8, or name its encoding with ${encodingSetting}, such as windows-1252.`
          : `it has a NUL byte, so the file is not lines of text. If it is UTF-16, name utf-16le or utf-16be with ${encodingSetting}.`;
      throw new InputError(name, firstLine + i, binaryAdvice ? `${cause} ${binaryAdvice}` : cause);
    }
  }

  /** In UTF-16, a byte may be half of another character. */
  private isWhole(bytes: Uint8Array, at: number): boolean {
    return (
      this.unit === 1 || (at % 2 === Number(this.decoder.encoding === "utf-16be") && bytes[at ^ 1] === 0)
    );
  }

  /** The encoding may have been named for another file. Text in it is hardly ever valid UTF-8 as well. */
  private noteUtf8(bytes: Uint8Array): void {
    this.mayBeUtf8 = bytes.every((byte) => byte < 0x80);
    if (this.mayBeUtf8 || asUtf8(bytes) === undefined) return;
    const { name, encodingSetting = "--encoding", onNote } = this.file;
    const note = `it looks like UTF-8, but is read as ${this.decoder.encoding} because of ${encodingSetting}. If it is UTF-8, its keys are garbled: name no encoding.`;
    onNote?.(locate(name, undefined, note));
  }
}

function tryDecode(decoder: InstanceType<typeof TextDecoder>, bytes: Uint8Array): string | undefined {
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}
