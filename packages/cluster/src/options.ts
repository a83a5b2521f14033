import type { HashRing } from "@ringside/core";
import type { Clock, Logger, Membership } from "./membership.js";
import type { RetryOptions } from "./request.js";

/** What a member can change while it runs. */
export interface MemberChanges {
  /**
   * Its share of the keys, relative to the other members: a finite number above 0.
   * @default 1
   */
  weight?: number;
  /** Its rack or availability zone, for `spreadZones`. In `update`, an explicit `undefined` clears it. */
  zone?: string;
  /**
   * Your own text, which every member can read. In `update`, it replaces all the labels.
   * @default {}
   */
  labels?: Readonly<Record<string, string>>;
}

/** The bounds of a cluster. Give every member the same. */
export interface ClusterLimits {
  /**
   * The most members, this one included.
   * @default 1000
   */
  members?: number;
  /**
   * The most bytes in a payload or a reply.
   * @default 4194304
   */
  messageBytes?: number;
  /**
   * The most labels on a member.
   * @default 5
   */
  labels?: number;
  /**
   * The most bytes in a label's key.
   * @default 32
   */
  labelKeyBytes?: number;
  /**
   * The most bytes in a label's value.
   * @default 128
   */
  labelValueBytes?: number;
  /**
   * How often a request may be forwarded while members disagree about its owner.
   * @default 3
   */
  hops?: number;
  /**
   * The most requests in flight to one member. Further ones wait their turn.
   * @default 256
   */
  connections?: number;
  /**
   * How long an incoming message may take to arrive whole.
   * @default 10000
   */
  receiveMs?: number;
}

/** The options of `Cluster`. */
export interface ClusterOptions extends MemberChanges {
  /** The cluster's name. Messages from any other app are refused. */
  app: string;
  /** Who the members are: `gossip()`, `etcd()` or your own. */
  membership: Membership;
  /**
   * What placement sees. A member that restarts with the same id gets the same keys, at any address.
   * @default the address
   */
  id?: string;
  /**
   * The interface to listen on. Beyond loopback it needs `secret` or `insecure`.
   * @default "127.0.0.1"
   */
  host?: string;
  /**
   * The port for messages between members. With 0 the system picks a free one.
   * @default 0
   */
  port?: number;
  /**
   * Where the others reach this member, as `host` or `host:port`.
   * @default where it listens
   */
  advertise?: string;
  /**
   * Authenticates every message against tampering and replay: 16 bytes or more, the same on every member.
   * Of a list, the first is used to call and all are accepted, so a secret can be changed with no outage.
   */
  secret?: string | readonly string[];
  /**
   * Allows an address beyond loopback with no secret. Whoever reaches the port can then join and call handlers.
   * @default false
   */
  insecure?: boolean;
  /**
   * An empty ring, whose strategy and options the cluster copies. It must not depend on the order of nodes.
   * @default new RendezvousRing()
   */
  ring?: HashRing;
  /** Bounds on members, labels and messages. */
  limits?: ClusterLimits;
  /** Timeouts and retries of the requests that do not set their own. */
  requestDefaults?: RetryOptions;
  /**
   * The time between `stats` events.
   * @default 5000
   */
  statsIntervalMs?: number;
  /**
   * Where the cluster and its membership log.
   * @default warnings and errors to the console
   */
  logger?: Logger;
  /**
   * Drives timeouts, retries, stats and the membership. Sockets keep real time.
   * @default real time
   */
  clock?: Clock;
}

/** The options of `leave`. */
export interface LeaveOptions {
  /**
   * The longest wait for each hook, for the membership, and for the requests in flight.
   * @default 30000
   */
  timeoutMs?: number;
}
