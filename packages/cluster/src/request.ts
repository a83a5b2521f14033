import type { Member } from "./membership.js";

/** What a handler learns of a request besides its payload. */
export interface RequestContext {
  /** The key. An integer arrives as its decimal text, and `requestMember` has none. */
  readonly key: string | Uint8Array | undefined;
  /** The id of the member that made the request. */
  readonly from: string;
  /** How often the request was forwarded: 0 if it was made here. */
  readonly hops: number;
}

/** Answers a request with JSON, bytes or nothing, or a promise of one. What it throws reaches the caller. */
export type Handler<Payload = unknown> = (payload: Payload, context: RequestContext) => unknown;

/** How long and how often a request is tried. */
export interface RetryOptions {
  /**
   * The time for the whole request, retries included.
   * @default 10000
   */
  timeoutMs?: number;
  /**
   * The time for one attempt, so that a member that hangs does not use up `timeoutMs`.
   * @default timeoutMs
   */
  attemptTimeoutMs?: number;
  /**
   * The most further attempts. Each looks the member up again.
   * @default 10, and 2 for a replica
   */
  retries?: number;
  /**
   * The wait before the first retry. It doubles each time, up to a second.
   * @default 25
   */
  retryDelayMs?: number;
}

/** The options of one request. */
export interface RequestOptions extends RetryOptions {
  /**
   * Running it twice does no harm, so it is retried even when it may have run.
   * @default false
   */
  idempotent?: boolean;
}

/** Narrows a lookup of several owners. */
export interface OwnersOptions {
  /** Skips the members for which this returns false. */
  filter?: (member: Member) => boolean;
  /**
   * Takes the best member of each zone first.
   * @default false
   */
  spreadZones?: boolean;
}

/** What `read` and `write` share. Timeouts and retries apply to each replica. */
export interface ReplicaOptions extends RequestOptions, OwnersOptions {
  /**
   * How many members hold the key.
   * @default 3
   */
  n?: number;
  /**
   * Asks all of them at once, one by one from the owner on, or one by one in random order.
   * @default "parallel"
   */
  order?: "parallel" | "sequential" | "random";
}

/** The options of `read`. */
export interface ReadOptions extends ReplicaOptions {
  /**
   * How many replicas must answer.
   * @default a majority of n
   */
  r?: number;
}

/** The options of `write`. */
export interface WriteOptions extends ReplicaOptions {
  /**
   * How many replicas must answer.
   * @default a majority of n
   */
  w?: number;
}

/** One replica's answer. */
export interface ReplicaReply<Reply = unknown> {
  /** Who answered. */
  readonly member: Member;
  /** What its handler returned. */
  readonly value: Reply;
}
