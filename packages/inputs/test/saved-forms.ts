export const utf8 = (text: string) => Buffer.from(text);
const utf16le = (text: string) => Buffer.from(text, "utf16le");

/** The ways in which one text reaches us. Each must read as the first does. */
export const SAVED_FORMS: Record<string, (text: string) => Uint8Array> = {
  clean: utf8,
  "a byte-order mark": (text) => utf8(`\ufeff${text}`),
  CRLF: (text) => utf8(text.replaceAll("\n", "\r\n")),
  "CRLF converted twice": (text) => utf8(text.replaceAll("\n", "\r\r\n")),
  "CR alone": (text) => utf8(text.replaceAll("\n", "\r")),
  "no last newline": (text) => utf8(text.slice(0, -1)),
  "blank lines": (text) => utf8(`\n\n${text}\r\n\n`),
  "UTF-16LE": (text) => utf16le(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16BE": (text) => utf16le(`\ufeff${text}`).swap16(),
  "UTF-16LE with no mark": utf16le,
  "UTF-16BE with no mark": (text) => utf16le(text).swap16(),
};

export function* inChunks(bytes: Uint8Array, size: number) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

export function* endless(text: string) {
  const chunk = utf8(text.repeat(10_000));
  for (;;) yield chunk;
}
