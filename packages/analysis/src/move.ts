import type { Handover } from "./handover.js";
import type { Holders } from "./holders.js";

/** What must happen to a key, or to a range of keys. Nodes are given by id. */
export interface Move {
  /** The nodes that hold it now, owner first. Any of them can serve a copy. */
  before: string[];
  /** The nodes that will hold it, owner first. */
  after: string[];
  /** One for each node that gains it: from a node that gives it up, else from the old owner. */
  copies: { from: string; to: string }[];
  /** The nodes that may delete it once the copies are made and the new ring is in use. */
  drops: string[];
}

/** Spells out what `handover.find` has just found in `row`. */
export function describeMove(
  handover: Handover,
  before: Holders,
  after: Holders,
  row: number,
  ids: readonly string[],
): Move {
  const copies: Move["copies"] = [];
  for (let n = 0; n < handover.gainedCount; n++) {
    copies.push({ from: ids[handover.source(n)], to: ids[handover.gained[n]] });
  }
  const named = (cells: Int32Array, start: number, count: number): string[] => {
    const names: string[] = [];
    for (let at = start; at < start + count && cells[at] >= 0; at++) names.push(ids[cells[at]]);
    return names;
  };
  return {
    before: named(before.cells, row * before.width, before.width),
    after: named(after.cells, row * after.width, after.width),
    copies,
    drops: named(handover.lost, 0, handover.lostCount),
  };
}
