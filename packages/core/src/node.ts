/** The fields of a node besides its id. In `updateNode`, an explicit `undefined` clears `zone` or `data`. */
export interface NodeChanges<T = unknown> {
  /**
   * The node's share of the keys, relative to the other nodes: a finite number above 0.
   * @default 1
   */
  weight?: number;
  /** A failure domain, such as a rack, for lookups with `spreadZones`. */
  zone?: string;
  /**
   * Lookups with any of these tags skip the node.
   * @default []
   */
  excludes?: readonly string[];
  /** Yours: an address, a client, anything. */
  data?: T;
}

/** A node as you give it: an id, or an id with further fields. */
export type NodeInput<T = unknown> = string | ({ id: string } & NodeChanges<T>);

/** A node as a ring returns it. It is frozen: `updateNode` replaces it. */
export interface RingNode<T = unknown> {
  /** The only identity that placement sees. */
  readonly id: string;
  /** The node's share of the keys, relative to the other nodes. */
  readonly weight: number;
  /** The node's failure domain. */
  readonly zone: string | undefined;
  /** Lookups with any of these tags skip the node. */
  readonly excludes: readonly string[];
  /** What you gave as `data`. */
  readonly data: T;
}
