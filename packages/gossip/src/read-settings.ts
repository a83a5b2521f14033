import { ClusterError } from "@ringside/cluster";
import { show } from "@ringside/core/extend";
import * as v from "valibot";
import type { GossipOptions } from "./options.js";
import { readSeeds } from "./seeds.js";

/** The options, checked and with their defaults. */
export type Settings = Readonly<Required<GossipOptions>>;

const HOUR_MS = 3_600_000;
// A longer `setTimeout` fires at once.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

function integer(fallback: number, min = 1, max = HOUR_MS): v.GenericSchema<number | undefined, number> {
  const accepts = (value: unknown): boolean =>
    typeof value === "number" && Number.isInteger(value) && value >= min && value <= max;
  return v.optional(v.custom<number>(accepts, `an integer from ${min} to ${max}`), fallback);
}

const isFunction = (value: unknown): boolean => typeof value === "function";

export function readSettings(given: unknown): Settings {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw invalidOption(`gossip got ${show(given)} as options. Pass an object, such as { seeds }.`);
  }
  const rules = {
    seeds: v.optional(v.unknown(), []),
    probeIntervalMs: integer(1000),
    probeTimeoutMs: integer(500),
    indirectProbes: integer(3, 0, 100),
    suspectMs: integer(3000),
    faultyMs: integer(24 * HOUR_MS, 1, LONGEST_TIMER_MS),
    tombstoneMs: integer(HOUR_MS, 1, LONGEST_TIMER_MS),
    gossipIntervalMs: integer(200),
    syncIntervalMs: integer(5000),
    healIntervalMs: integer(5000),
    joinTimeoutMs: integer(10_000),
    leaveTimeoutMs: integer(3000),
    random: v.optional(v.custom<() => number>(isFunction, "a function"), () => Math.random),
  };
  const result = v.safeParse(v.strictObject(rules), given);
  if (result.success) {
    const { seeds } = result.output;
    return { ...result.output, seeds: isFunction(seeds) ? (seeds as Settings["seeds"]) : readSeeds(seeds) };
  }
  const [issue] = result.issues;
  const name = issue.path?.[0].key;
  throw invalidOption(
    issue.type === "strict_object"
      ? `gossip has no option ${show(name)}. It has ${Object.keys(rules).join(", ")}.`
      : `Option ${name} of gossip is ${show(issue.input)}. It must be ${issue.message}.`,
  );
}

function invalidOption(message: string): ClusterError {
  return new ClusterError("INVALID_OPTION", message);
}
