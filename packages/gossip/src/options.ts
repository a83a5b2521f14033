/** Members to join through, as `host:port`. A function is asked at each attempt, and now and then afterwards. */
export type Seeds = readonly string[] | (() => readonly string[] | Promise<readonly string[]>);

/** The options of `gossip`. Give every member the same periods. */
export interface GossipOptions {
  /**
   * With none, this member starts a cluster. The list may hold the member itself, which then starts a cluster
   * if no other seed answers.
   * @default []
   */
  seeds?: Seeds;
  /**
   * How often this member probes one other. Raising it saves messages, and finds a crash later.
   * @default 1000
   */
  probeIntervalMs?: number;
  /**
   * How long a ping waits for its answer. Raising it suits slow networks, and finds a silent member later.
   * @default 500
   */
  probeTimeoutMs?: number;
  /**
   * How many members are asked to ping one that did not answer. Raising it makes false suspicion rarer, at
   * four messages each.
   * @default 3
   */
  indirectProbes?: number;
  /**
   * The least time that a suspect has to refute, in up to 10 members. It doubles at 100 members, and is six
   * times as long while nobody confirms the suspicion. Raising it forgives longer pauses, and leaves a crashed
   * member its keys for longer.
   * @default 3000
   */
  suspectMs?: number;
  /**
   * How long a faulty member is still tried, in case it was only cut off. Raising it heals longer partitions
   * without seeds, and pings dead addresses for longer.
   * @default 86400000 (a day)
   */
  faultyMs?: number;
  /**
   * How long a member is remembered after it left or its faulty period ended, so that old news cannot revive
   * it. Raising it makes a full sync larger.
   * @default 3600000 (an hour)
   */
  tombstoneMs?: number;
  /**
   * The pause between rounds of gossip while there is news. Raising it makes fewer, larger messages, and
   * spreads news more slowly.
   * @default 200
   */
  gossipIntervalMs?: number;
  /**
   * The least time between two full syncs that this member starts. Raising it saves bytes, and repairs missed
   * news later.
   * @default 5000
   */
  syncIntervalMs?: number;
  /**
   * How often faulty members and seeds are tried. Raising it merges a healed partition later.
   * @default 5000
   */
  healIntervalMs?: number;
  /**
   * How long `start` tries the seeds. Raising it waits for slower seeds, and reports a wrong list later.
   * @default 10000
   */
  joinTimeoutMs?: number;
  /**
   * How long `leave` may take to tell the others. Raising it lets silent members delay a shutdown for longer.
   * @default 3000
   */
  leaveTimeoutMs?: number;
  /**
   * The source of randomness, from 0 up to 1. A simulation passes a seeded one.
   * @default Math.random
   */
  random?: () => number;
}
