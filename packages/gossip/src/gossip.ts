import { ClusterError, type Membership } from "@ringside/cluster";
import { answer } from "./answer.js";
import { checkRecordFits } from "./fit.js";
import { keepHealing } from "./heal.js";
import { Join } from "./join.js";
import { leave } from "./leave.js";
import type { GossipOptions } from "./options.js";
import { readSettings } from "./read-settings.js";
import { createSwim, type Swim } from "./swim.js";
import { Timers } from "./timers.js";

/**
 * A membership with no server to run: the members watch each other by SWIM, with Lifeguard's refinements.
 * Each side of a network partition goes on alone, so two members can both own a key until it heals.
 */
export function gossip(options: GossipOptions = {}): Membership {
  const settings = readSettings(options);
  let running: Swim | undefined;
  return {
    async start(context) {
      if (running)
        throw new ClusterError(
          "INVALID_OPTION",
          "This membership has been started before. Call gossip() for each Cluster.",
        );
      checkRecordFits(context.self, context.limits.messageBytes);
      const swim = createSwim({ context, settings, timers: new Timers(context.clock) });
      running = swim;
      context.onMessage((message) => answer(swim, message));
      await new Join(swim).run();
      swim.view.publish();
      swim.prober.start();
      swim.gossiper.start();
      keepHealing(swim);
    },
    async update(self) {
      if (!running) throw new ClusterError("NOT_STARTED", "The membership has not started.");
      checkRecordFits(self, running.context.limits.messageBytes);
      running.view.reincarnate(self);
      running.view.publish();
    },
    async leave() {
      if (running) await leave(running);
    },
    async stop() {
      running?.timers.stop();
    },
  };
}
