import type { Update } from "./update.js";

/** The size of a value in a message, with the comma that follows it. */
export function jsonBytes(value: object): number {
  return Buffer.byteLength(JSON.stringify(value)) + 1;
}

/** As many of the first updates as fit in `bytes`. */
export function fit(updates: readonly Update[], bytes: number): Update[] {
  let room = bytes;
  const fitting: Update[] = [];
  for (const update of updates) {
    room -= jsonBytes(update);
    if (room < 0) break;
    fitting.push(update);
  }
  return fitting;
}
