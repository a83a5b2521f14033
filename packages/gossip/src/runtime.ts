import type { MembershipContext } from "@ringside/cluster";
import type { Settings } from "./read-settings.js";
import type { Timers } from "./timers.js";

/** All that the protocol takes from outside. No other file reads a clock, a random number or a socket. */
export interface Runtime {
  readonly context: MembershipContext;
  readonly settings: Settings;
  readonly timers: Timers;
}
