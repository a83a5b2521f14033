import type { RingNode } from "@ringside/core";
import type { KeyData } from "@ringside/core/extend";

/** All in which one system's ring of points differs from another's. */
export interface PointScheme<T> {
  /** The key's 32-bit position. Returning it signed (`| 0`) spares V8 an allocation. */
  readonly position: (key: KeyData) => number;
  /** Makes the ring 64 bits wide: `position` is then the high half of a key's position, and this the low. */
  readonly low?: (key: KeyData) => number;
  /** How many points the node has. With `rescale`, what it counts toward the limit on points. */
  count(node: RingNode<T>): number;
  /** How many points each node has, in a system where that depends on the other nodes. */
  rescale?(nodes: readonly RingNode<T>[]): readonly number[];
  /** Hashes the node's point labels into `positions`, and on a 64-bit ring their low halves into `lows`. */
  fill(node: RingNode<T>, positions: Uint32Array, lows: Uint32Array | undefined): void;
  /**
   * Orders nodes whose points collide. What it leaves equal goes by id.
   * @default by id
   */
  compare?(a: RingNode<T>, b: RingNode<T>): number;
}
