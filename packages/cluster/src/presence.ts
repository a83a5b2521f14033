import { ClusterError, leaving } from "./error.js";
import { checkLabels, freezeRecord, readMemberRecord, withStatus } from "./member-record.js";
import type { Member, MemberRecord, MembershipContext } from "./membership.js";
import type { MemberChanges } from "./options.js";
import type { Runtime } from "./runtime.js";
import { decodePayload, encodePayload, type Payload } from "./wire/payload.js";

/** This member's dealings with its `Membership`: its own record goes out, and the others' come in. */
export class Presence {
  /** Set when the port is open. */
  self!: Member;
  private readonly runtime: Runtime;
  private others: Member[] = [];
  /** The latest list that came during the start. Events wait until lookups work. */
  private firstList: Member[] = [];
  private answerer: ((message: unknown) => unknown) | undefined;
  private updates: Promise<unknown> = Promise.resolve();

  constructor(runtime: Runtime) {
    this.runtime = runtime;
  }

  async join(address: string): Promise<void> {
    const { id = address, weight = 1, zone, labels, membership } = this.runtime.settings;
    const record = freezeRecord({ id, address, weight, zone, labels });
    this.self = withStatus(record, "alive");
    this.runtime.roster.buildRing([this.self]);
    await membership.start(this.context(record));
  }

  /** Fills the ring, once the start is complete. */
  open(): void {
    this.apply(this.readOthers(this.firstList));
  }

  /** Updates run one after another, and each takes effect here only when the membership has accepted it. */
  update(changes: MemberChanges): Promise<void> {
    const { settings, roster, waits } = this.runtime;
    const labels = changes.labels && { ...changes.labels };
    checkLabels(labels ?? {}, settings.limits);
    const commit = async (): Promise<void> => {
      if (this.runtime.state !== "running") throw leaving();
      const { weight = this.self.weight } = changes;
      const record = freezeRecord({ ...this.self, ...changes, weight, labels: labels ?? this.self.labels });
      const self = withStatus(record, "alive");
      roster.buildRing([...this.others, self]);
      await settings.membership.update(record);
      this.self = self;
      this.apply(this.others);
    };
    const update = this.updates.then(() => waits.within(Infinity, commit));
    this.updates = update.catch(() => {});
    return update;
  }

  /** Takes this member out of its own ring, and tells the others. */
  async leave(): Promise<void> {
    this.apply(this.others);
    await this.updates;
    if (this.runtime.state !== "stopped") await this.runtime.settings.membership.leave();
  }

  async answer(payload: Payload): Promise<Payload> {
    if (this.answerer === undefined) throw new ClusterError("NOT_READY", "The membership takes no messages.");
    const reply = await this.answerer(decodePayload(payload));
    return encodePayload(reply, this.runtime.settings.limits.messageBytes);
  }

  private context(self: MemberRecord): MembershipContext {
    const { app, clock, logger, limits } = this.runtime.settings;
    return {
      app,
      self,
      clock,
      logger,
      limits: { members: limits.members, messageBytes: limits.messageBytes },
      readMember: (value) => readMemberRecord(value, limits),
      publish: (members) => this.publish([...members]),
      send: async (address, message, timeoutMs) => {
        const payload = encodePayload(message, limits.messageBytes);
        const { membershipClient } = this.runtime;
        return decodePayload(
          await membershipClient.call(address, { type: "membership" }, payload, timeoutMs),
        );
      },
      onMessage: (handler) => {
        this.answerer = handler;
      },
    };
  }

  private publish(list: Member[]): void {
    try {
      if (this.runtime.state === "starting") this.firstList = list;
      else this.apply(this.readOthers(list));
    } catch (error) {
      this.runtime.settings.logger.error("Refused a member list. The last good one stays.", { error });
    }
  }

  private readOthers(list: readonly Member[]): Member[] {
    const { limits, logger } = this.runtime.settings;
    const others = new Map<string, Member>();
    for (const entry of list) {
      const record = readMemberRecord(entry, limits);
      if (record === undefined) logger.warn("Skipped a member that is malformed or past a limit.", { entry });
      if (record === undefined || record.id === this.self.id) continue;
      others.set(record.id, withStatus(record, entry.status === "suspect" ? "suspect" : "alive"));
      if (others.size < limits.members) continue;
      const message = `There are more than ${limits.members} members. Raise limits.members on every member.`;
      throw new ClusterError("LIMIT_EXCEEDED", message);
    }
    return [...others.values()];
  }

  private apply(others: Member[]): void {
    const { state, roster } = this.runtime;
    if (state === "stopped") return;
    roster.replace(state === "running" ? [...others, this.self] : others);
    this.others = others;
  }
}
