import type { Membership } from "@ringside/cluster";
import { EtcdMembership } from "./etcd-membership.js";
import { type EtcdOptions, readSettings } from "./options.js";

/**
 * Membership by etcd. Each member keeps one key alive with a lease, and watches the others' keys. While etcd
 * is out of reach, the last good list stays.
 */
export function etcd(options: EtcdOptions): Membership {
  return new EtcdMembership(readSettings(options));
}
