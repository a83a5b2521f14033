export { BoundedLoad, type BoundedLoadOptions, type Lease } from "./bounded-load.js";
export { BoundedShard, type Shard } from "./bounded-shard.js";
export { type Attempt, Failover } from "./failover.js";
export type { CallOptions, FailoverOptions } from "./failover-options.js";
export { hashTag } from "./hash-tag.js";
export { joinKey, type RoutingKey } from "./join-key.js";
export { type NodeFailure, RoutingError } from "./routing-error.js";
export { ShardedPool, type ShardedPoolOptions } from "./sharded-pool.js";
