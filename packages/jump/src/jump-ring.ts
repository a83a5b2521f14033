import type { NodeInput, RingOptions, RingSnapshot } from "@ringside/core";
import { BaseRing, readOptions, restore, type Strategy } from "@ringside/core/extend";
import { BucketLayout, type VacantBucket } from "./bucket-layout.js";

/**
 * Jump consistent hash: an even load and no table to search, for nodes of equal weight. List order is bucket
 * order, so every process must have the same list.
 *
 * Removing the last node of a ring with no vacancy shrinks it; removing any other leaves its bucket vacant.
 * `addNode` takes the bucket that the same id left, else the lowest vacant one, else a new one.
 */
export class JumpRing<T = undefined> extends BaseRing<T, VacantBucket> {
  constructor(nodes: Iterable<NodeInput<T> | VacantBucket> = [], options: RingOptions = {}) {
    super(jumpStrategy(options), nodes);
  }

  /** Restores a snapshot, with its vacant buckets. */
  static fromJSON<T = undefined>(snapshot: RingSnapshot<T>): JumpRing<T> {
    return restore(JumpRing<T>, "jump", snapshot);
  }
}

function jumpStrategy<T>(given: RingOptions): Strategy<T> {
  const className = "JumpRing";
  return {
    name: "jump",
    className,
    options: readOptions(className, given, {}),
    capabilities: { weights: false, orderIndependent: false, minimalRemap: true },
    listFields: ["vacant"],
    layout: (nodes, entries) => new BucketLayout(nodes, entries),
  };
}
