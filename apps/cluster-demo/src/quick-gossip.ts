import type { Membership } from "@ringside/cluster";
import { type GossipOptions, gossip } from "@ringside/gossip";

/** Gossip at several times its usual pace, so that nobody waits long to see a crash found. */
export function quickGossip(options: GossipOptions): Membership {
  return gossip({
    probeIntervalMs: 250,
    probeTimeoutMs: 150,
    suspectMs: 750,
    gossipIntervalMs: 50,
    syncIntervalMs: 500,
    healIntervalMs: 500,
    ...options,
  });
}
