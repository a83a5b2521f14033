import type { Member, MemberRecord, MembershipContext } from "@ringside/cluster";
import type { IEvent, IKeyValue } from "etcd3";

interface Entry {
  readonly member: Member;
  readonly text: string;
  readonly lease: string;
  readonly createdAt: number;
}

/** The other members, as etcd lists them under the app's prefix. */
export class Directory {
  readonly prefix: string;
  private readonly context: MembershipContext;
  private readonly ownKey: string;
  private entries = new Map<string, Entry>();
  private cancelGrace: (() => void) | undefined;

  constructor(prefix: string, context: MembershipContext) {
    this.prefix = `${prefix}${encodeURIComponent(context.app)}/`;
    this.context = context;
    this.ownKey = this.keyOf(context.self.id);
  }

  keyOf(id: string): string {
    return this.prefix + encodeURIComponent(id);
  }

  /** How many of the others joined before this revision of etcd. */
  countBefore(revision: number): number {
    return [...this.entries.values()].filter(({ createdAt }) => createdAt < revision).length;
  }

  /**
   * Starts again from a full listing. When this member and most others have lost their leases, the fault was
   * etcd's, and the missing are on their way back. They stay as suspects for `graceMs`, so no key moves.
   */
  reset(listing: readonly IKeyValue[], leaseWasLost: boolean, graceMs: number): void {
    const before = this.entries;
    this.entries = new Map();
    for (const stored of listing) this.put(stored);
    const missing = [...before].filter(([key]) => !this.entries.has(key));
    const lapsed = [...before].filter(([key, { lease }]) => this.entries.get(key)?.lease !== lease);
    const isOutage = leaseWasLost && lapsed.length > before.size / 2;
    for (const [key, entry] of missing) {
      if (!isOutage && entry.member.status === "alive") continue;
      this.entries.set(key, { ...entry, text: "", member: { ...entry.member, status: "suspect" } });
    }
    this.pauseGrace();
    this.cancelGrace = this.context.clock.after(graceMs, () => this.dropSuspects());
    this.publish();
  }

  apply(events: readonly IEvent[]): void {
    let changed = false;
    for (const { type, kv } of events) {
      const key = kv.key.toString();
      const before = this.entries.get(key)?.text;
      this.entries.delete(key);
      if (type === "Put") this.put(kv);
      // Each member writes its key again when it reconnects, mostly unchanged.
      changed ||= this.entries.get(key)?.text !== before;
    }
    if (changed) this.publish();
  }

  /** Nobody is dropped while etcd is out of reach. The next `reset` starts the grace again. */
  pauseGrace(): void {
    this.cancelGrace?.();
  }

  private dropSuspects(): void {
    const suspects = [...this.entries].filter(([, { member }]) => member.status === "suspect");
    for (const [key] of suspects) this.entries.delete(key);
    if (suspects.length > 0) this.publish();
  }

  private put(stored: IKeyValue): void {
    const key = stored.key.toString();
    if (key === this.ownKey) return;
    const text = stored.value.toString();
    const record = this.read(text);
    if (record === undefined || this.keyOf(record.id) !== key) {
      this.context.logger.warn("Skipped a key in etcd that holds no valid member.", { key });
      return;
    }
    this.entries.set(key, {
      member: { ...record, status: "alive" },
      text,
      lease: stored.lease,
      createdAt: Number(stored.create_revision),
    });
  }

  private read(text: string): MemberRecord | undefined {
    try {
      return this.context.readMember(JSON.parse(text));
    } catch {
      return undefined;
    }
  }

  /** Past the limit the oldest members count, so that all of them agree on who is in. */
  private publish(): void {
    const oldestFirst = [...this.entries.values()].sort((a, b) => a.createdAt - b.createdAt);
    this.context.publish(oldestFirst.slice(0, this.context.limits.members - 1).map(({ member }) => member));
  }
}
