import { ClusterError, type MemberRecord } from "@ringside/cluster";
import type { Update } from "./update.js";

const UPDATE_OVERHEAD_BYTES = 120;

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

/** Makes sure that any message has room for news: beside it go the sender, a target, and their ids again. */
export function checkRecordFits(record: MemberRecord, messageBytes: number): void {
  const needed = 4 * (jsonBytes(record) + UPDATE_OVERHEAD_BYTES);
  if (needed <= messageBytes) return;
  throw new ClusterError(
    "LIMIT_EXCEEDED",
    `Gossip about this member needs messages of ${needed} bytes, and the limit is ${messageBytes}. Use smaller labels, or raise limits.messageBytes on every member.`,
  );
}
