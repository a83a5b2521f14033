import { Channel } from "./channel.js";
import { FullSync } from "./full-sync.js";
import { Gossiper } from "./gossiper.js";
import { Prober } from "./prober.js";
import type { Runtime } from "./runtime.js";
import { View } from "./view.js";

/** The parts of one member's protocol, joined up. */
export interface Swim extends Runtime {
  readonly view: View;
  readonly channel: Channel;
  readonly prober: Prober;
  readonly gossiper: Gossiper;
  readonly sync: FullSync;
}

export function createSwim(runtime: Runtime): Swim {
  const view: View = new View(runtime, {
    onNews: () => gossiper.wake(),
    onVerdict: (verdict) => prober.doubt(verdict),
    onAccused: () => prober.noteHealth(1),
  });
  const channel = new Channel(runtime, view);
  const gossiper = new Gossiper(runtime, view, channel);
  const prober: Prober = new Prober(runtime, view, channel, (ack) => sync.compare(ack));
  const sync = new FullSync(runtime, view, channel, (id) => prober.doubted.has(id));
  return { ...runtime, view, channel, prober, gossiper, sync };
}
