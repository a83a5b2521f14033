import type { Balance, Noise } from "./comparison.js";
import { sum } from "./sum.js";

const ROUNDING = 1e-9;

/** @param counts The keys that each node holds, in the order of `shares` and of the noise's nodes. */
export function balanceOf(counts: Float64Array, shares: readonly number[], noise: Noise): Balance {
  // Counting the copies, not assuming them, is fair to a ring that gives fewer replicas than asked.
  const keys = sum(counts) / sum(shares);
  const loads = shares.map((share, index) => counts[index] / (share * keys));
  const outside = noise.nodes.filter(
    ({ low, high }, i) => loads[i] < low - ROUNDING || loads[i] > high + ROUNDING,
  );
  return {
    ...summarise(loads),
    nodesOutsideNoise: outside.length,
    nodes: noise.nodes.map(({ id }, index) => ({ id, keys: counts[index], load: loads[index] })),
  };
}

export function summarise(loads: readonly number[]): Pick<Balance, "peak" | "least" | "spread"> {
  return {
    peak: loads.reduce((a, b) => Math.max(a, b)),
    least: loads.reduce((a, b) => Math.min(a, b)),
    spread: Math.sqrt(sum(loads.map((load) => (load - 1) ** 2)) / loads.length),
  };
}
