/// <reference types="node" preserve="true" />
export { Cluster } from "./cluster.js";
export { ClusterError, type ClusterErrorCode } from "./error.js";
export type { ClusterEvents, RingChange } from "./events.js";
export type { ForwardOptions, HandleOrForward } from "./http/route-http.js";
export type {
  Clock,
  Logger,
  Member,
  MemberRecord,
  MemberStatus,
  Membership,
  MembershipContext,
} from "./membership.js";
export type { ClusterLimits, ClusterOptions, LeaveOptions, MemberChanges } from "./options.js";
export type {
  Handler,
  OwnersOptions,
  ReadOptions,
  ReplicaReply,
  RequestContext,
  RequestOptions,
  RetryOptions,
  WriteOptions,
} from "./request.js";
export type { ClusterCounters, ClusterGauges, ClusterStats } from "./stats.js";
