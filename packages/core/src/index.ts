export { RingsideError, type RingsideErrorCode } from "./error.js";
export type { Capabilities, HashRing, LookupOptions, RingOptions } from "./hash-ring.js";
export type { Key } from "./key.js";
export type { NodeChanges, NodeInput, RingNode } from "./node.js";
export type { RingArc, RingRange } from "./point-ring.js";
export type { RingSnapshot, SnapshotNode } from "./snapshot.js";
