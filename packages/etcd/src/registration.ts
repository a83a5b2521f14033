import { ClusterError, type MemberRecord } from "@ringside/cluster";
import { show } from "@ringside/core/extend";
import { EtcdLeaseInvalidError, type IKeyValue } from "etcd3";
import type { Link } from "./link.js";

const NO_LEASE = "0";

/** This member's key in etcd, and the lease that keeps it there. */
export class Registration {
  readonly key: Buffer;
  /** From the leave on, nothing is written or renewed. */
  withdrawn = false;
  /** Set when the lease is found to have expired, for whoever clears it. */
  lapsed = false;
  private readonly ttlSeconds: number;
  private record: MemberRecord;
  private lease: string | undefined;
  private hasWritten = false;
  private writes: Promise<unknown> = Promise.resolve();

  constructor(key: string, record: MemberRecord, ttlSeconds: number) {
    this.key = Buffer.from(key);
    this.record = record;
    this.ttlSeconds = ttlSeconds;
  }

  /** Brings back whatever is missing of the lease and the key. */
  restore(link: Link): Promise<void> {
    return this.inTurn(async () => {
      if (this.withdrawn) return;
      if (this.lease === undefined || !(await link.renew(this.lease))) {
        this.lapsed = this.lease !== undefined;
        this.lease = (await link.client.leaseClient.leaseGrant({ TTL: this.ttlSeconds })).ID;
      }
      await this.write(link, this.record);
    });
  }

  async renew(link: Link): Promise<void> {
    if (this.withdrawn || (await link.renew(this.lease as string)) || this.withdrawn) return;
    throw new Error("The member's lease has expired.");
  }

  update(link: Link, record: MemberRecord): Promise<void> {
    return this.inTurn(async () => {
      if (!(await this.write(link, record))) {
        const message = `Another process has joined as ${show(record.id)}. Give each member its own id.`;
        throw new ClusterError("MEMBERSHIP_FAILED", message);
      }
      this.record = record;
    });
  }

  /** Revoking the lease deletes the key, unless a newer process with the same id has taken it over. */
  withdraw(link: Link): Promise<void> {
    return this.inTurn(async () => {
      try {
        await link.client.leaseClient.leaseRevoke({ ID: this.lease });
      } catch (error) {
        if (!(error instanceof EtcdLeaseInvalidError)) throw error;
      }
    });
  }

  /** Who holds this member's key, if it is `stored`. */
  holder(stored: IKeyValue | undefined): "self" | "another" | "nobody" {
    if (stored === undefined || stored.lease === NO_LEASE) return "nobody";
    return stored.lease === this.lease ? "self" : "another";
  }

  /**
   * The first write takes the key over, as a member that restarts after a crash must. Later ones leave a newer
   * process alone and return false, so two processes with one id never fight over it.
   */
  private async write({ client: { kv } }: Link, record: MemberRecord): Promise<boolean> {
    const { key, lease } = this;
    const stored: IKeyValue | undefined = (await kv.range({ key })).kvs[0];
    if (this.hasWritten && this.holder(stored) === "another") return false;
    // The comparison also stops a write that timed out from landing after a later one.
    const { succeeded } = await kv.txn({
      compare: [{ key, target: "Mod", result: "Equal", mod_revision: stored?.mod_revision ?? 0 }],
      success: [{ request_put: { key, value: Buffer.from(JSON.stringify(record)), lease } }],
    });
    if (!succeeded) throw new Error("The member's key changed while it was being written.");
    this.hasWritten = true;
    return true;
  }

  private inTurn<Value>(write: () => Promise<Value>): Promise<Value> {
    const result = this.writes.then(write);
    this.writes = result.catch(() => {});
    return result;
  }
}
