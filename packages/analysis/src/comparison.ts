import type { Capabilities, RingsideErrorCode } from "@ringside/core";
import type { Change } from "./change.js";

/** What `compareStrategies` found, as plain JSON. Later releases only add fields. */
export interface Comparison {
  /** The version of this layout. */
  format: 1;
  /** How many keys were read. A key that repeats counts each time. */
  keys: number;
  /** How many distinct keys would be as noisy as these: `keys`, unless some repeat. Within about 1%. */
  effectiveKeys: number;
  /** How many nodes hold each key. */
  replicas: number;
  /** Whether replicas went to different zones first. */
  spreadZones: boolean;
  /** The nodes, with the fraction of all copies that each would hold under a perfect placement. */
  nodes: { id: string; weight: number; zone?: string; fairShare: number }[];
  /** The changes that were tried, each on its own. */
  changes: Change[];
  /** The imbalance that sampling alone gives. `null` with no keys. */
  noise: Noise | null;
  /** The strategies, in the order given. */
  strategies: (MeasuredStrategy | Refusal)[];
}

/** What a perfectly random placement would show on the same keys. Loads are ratios to the fair share. */
export interface Noise {
  /** The expected `spread`. */
  spread: number;
  /** Each node's band. In about 19 of 20 samples or more, all nodes are inside theirs. */
  nodes: { id: string; low: number; high: number }[];
}

/** A strategy that would not take the nodes or a key, or a change that a strategy cannot make. */
export interface Refusal {
  /** The name of the strategy, or of the change. */
  name: string;
  /** The error that the ring threw. */
  refused: { code: RingsideErrorCode; message: string };
}

/** The results of a strategy that took the nodes and the keys. */
export interface MeasuredStrategy {
  /** The name that it was given. */
  name: string;
  /** What its ring promises. */
  capabilities: Capabilities;
  /** `null` with no keys. */
  balance: Balance | null;
  /** One entry for each of the comparison's `changes`. */
  remapping: (Remapping | Refusal)[];
  /** The time to find one key's nodes. `null` with no keys, or with `timing` off. */
  lookupNanoseconds: number | null;
}

/** How evenly the keys fell. A node's load is what it holds over its fair share, so 1 is perfect. */
export interface Balance {
  /** The highest load. */
  peak: number;
  /** The lowest load. */
  least: number;
  /** The root mean square of the loads' distances from 1. */
  spread: number;
  /** How many nodes are outside the band that noise explains. */
  nodesOutsideNoise: number;
  /** For each node, the keys that it holds as owner or replica, and its load. */
  nodes: { id: string; keys: number; load: number }[];
}

/** What one change moves. With replicas, each copy of a key counts. */
export interface Remapping {
  /** The name of the change. */
  name: string;
  /** The copies that a node must fetch because it did not hold them before. */
  moved: number;
  /** `moved` as a fraction of all copies after the change. */
  movedFraction: number;
  /** The least fraction that takes every node from its old fair share to its new one. */
  leastFraction: number;
  /** The copies that passed between two nodes that the change did not touch. */
  movedBetweenUnchanged: number;
  /** From where to where, the largest first. `null` when more than 20,000 pairs of nodes take part. */
  transfers: Transfer[] | null;
}

/** How many keys one node must copy from another. */
export interface Transfer {
  /** The id of the node that has the keys. */
  from: string;
  /** The id of the node that needs them. */
  to: string;
  /** How many keys. */
  keys: number;
}
