import {
  type HashRing,
  type NodeInput,
  type RingNode,
  type RingSnapshot,
  RingsideError,
} from "@ringside/core";

/** What every strategy's class looks like. */
export interface RingClass {
  new (nodes?: Iterable<NodeInput>, options?: object): HashRing;
  fromJSON(snapshot: RingSnapshot): HashRing;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

/** Distinct keys that are also even-length hex, so that every ring accepts them. */
export function sampleKeys(count: number): string[] {
  return range(count).map((i) => `ab${i.toString(16).padStart(8, "0")}`);
}

export function idsOf(nodes: Iterable<RingNode>): string[] {
  return Array.from(nodes, (node) => node.id);
}

/** How often each of the values from 0 to `size - 1` occurs. */
export function tally(values: Iterable<number>, size: number): number[] {
  const counts = new Array<number>(size).fill(0);
  for (const value of values) counts[value]++;
  return counts;
}

/** The code of the `RingsideError` that `action` throws; `undefined` when it throws nothing. */
export function errorCode(action: () => unknown): string | undefined {
  try {
    action();
  } catch (error) {
    if (error instanceof RingsideError) return error.code;
    throw error;
  }
  return undefined;
}
