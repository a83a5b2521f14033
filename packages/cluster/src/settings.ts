import type { HashRing } from "@ringside/core";
import { show } from "@ringside/core/extend";
import { RendezvousRing } from "@ringside/hrw";
import * as v from "valibot";
import { isHost, isLoopback, isWildcard, parseAddress } from "./address.js";
import { systemClock } from "./clock.js";
import { ClusterError } from "./error.js";
import { defaultLogger, safeLogger } from "./logger.js";
import { changeRules, checkLabels } from "./member-record.js";
import type { Clock, Logger, Membership } from "./membership.js";
import { retryRules } from "./request-rules.js";
import { check, flag, integer, milliseconds, nameRule, options, rule, withMethods } from "./rules.js";

const MIN_SECRET_BYTES = 16;

const limitRules = options({
  members: v.optional(integer(1, 1_000_000), 1000),
  messageBytes: v.optional(integer(1024, 2 ** 28), 4 * 2 ** 20),
  labels: v.optional(integer(0), 5),
  labelKeyBytes: v.optional(integer(1), 32),
  labelValueBytes: v.optional(integer(1), 128),
  hops: v.optional(integer(1, 16), 3),
  connections: v.optional(integer(1), 256),
  receiveMs: v.optional(milliseconds(), 10_000),
});

const secretRule = rule<string | readonly string[]>(
  `a string of ${MIN_SECRET_BYTES} bytes or more, or a list of them`,
  (value) => {
    const list = [value].flat();
    const isLong = (item: unknown): boolean =>
      typeof item === "string" && Buffer.byteLength(item) >= MIN_SECRET_BYTES;
    return list.length > 0 && list.every(isLong);
  },
);

const clusterRules = options({
  app: nameRule,
  membership: withMethods<Membership>("a Membership such as gossip()", "start", "update", "leave", "stop"),
  id: v.optional(nameRule),
  ...changeRules.entries,
  host: v.optional(rule<string>("a host name or an IP address, with no port", isHost), "127.0.0.1"),
  port: v.optional(integer(0, 65535), 0),
  advertise: v.optional(
    rule<string>("a host, or host:port", (value) => isHost(value) || parseAddress(value) !== undefined),
  ),
  secret: v.optional(secretRule),
  insecure: v.optional(flag(), false),
  ring: v.optional(withMethods<HashRing>("a HashRing", "clone", "setNodes"), () => new RendezvousRing()),
  limits: v.optional(limitRules, {}),
  requestDefaults: v.optional(retryRules, {}),
  statsIntervalMs: v.optional(milliseconds(), 5000),
  logger: v.optional(withMethods<Logger>("a Logger", "debug", "info", "warn", "error"), defaultLogger),
  clock: v.optional(withMethods<Clock>("a Clock", "now", "after"), systemClock),
});

type CheckedOptions = v.InferOutput<typeof clusterRules>;

/** A cluster's options, checked and with the defaults filled in. */
export interface Settings extends Omit<CheckedOptions, "secret"> {
  labels: Record<string, string>;
  /** The accepted secrets, of which the first signs. With none, it is `[undefined]`. */
  secrets: (string | undefined)[];
}

export function readSettings(given: unknown): Settings {
  const checked = check("The options of Cluster", clusterRules, given);
  checkExposure(checked);
  const { secret, ...settings } = checked;
  checkRing(settings.ring);
  const labels = { ...settings.labels };
  checkLabels(labels, settings.limits);
  return {
    ...settings,
    labels,
    secrets: [secret].flat(),
    ring: settings.ring.clone(),
    logger: safeLogger(settings.logger),
  };
}

function checkExposure({ host, advertise = host, secret, insecure }: CheckedOptions): void {
  const advertised = parseAddress(advertise)?.host ?? advertise;
  const exposed = [host, advertised].find((candidate) => !isLoopback(candidate));
  if (exposed !== undefined && secret === undefined && !insecure) {
    throw new ClusterError(
      "INVALID_OPTION",
      `Other machines can reach ${show(exposed)}. Give every member the same secret, or pass insecure: true.`,
    );
  }
  if (isWildcard(advertised)) {
    throw new ClusterError(
      "INVALID_OPTION",
      `Other members cannot connect to ${show(advertised)}. Pass this machine's own address as advertise.`,
    );
  }
}

function checkRing(ring: HashRing): void {
  if (!ring.capabilities.orderIndependent) {
    throw new ClusterError(
      "UNSUPPORTED",
      `Strategy ${show(ring.toJSON().strategy)} depends on the order of its nodes, and members hear of each other in any order. Use RendezvousRing or VirtualNodeRing.`,
    );
  }
  if (ring.size > 0) {
    throw new ClusterError(
      "INVALID_OPTION",
      "The ring has nodes. Pass an empty one: the membership fills it.",
    );
  }
}
