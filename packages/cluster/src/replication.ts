import { randomInt } from "node:crypto";
import type { KeyData } from "@ringside/core/extend";
import { ClusterError, hasCode } from "./error.js";
import type { Call } from "./handlers.js";
import type { Member } from "./membership.js";
import type { ReplicaOptions, ReplicaReply } from "./request.js";
import { retryPolicy } from "./request-rules.js";
import { retry } from "./retry.js";
import type { Runtime } from "./runtime.js";
import { describeThrown } from "./thrown.js";
import { decodeReply } from "./wire/payload.js";

/** Few, because the other replicas are the better retry. */
const REPLICA_RETRIES = 2;

export interface ReplicationPlan extends ReplicaOptions {
  readonly kind: "read" | "write";
  readonly quorum: number | undefined;
}

/** One read or write of a key's replicas. */
export class Replication {
  private readonly replies: ReplicaReply[] = [];
  private readonly errors: unknown[] = [];
  private readonly chosen = new Set<string>();
  private readonly gone = new Set<string>();
  private readonly runtime: Runtime;
  private readonly call: Call;
  private readonly plan: ReplicationPlan;
  private readonly n: number;
  private readonly quorum: number;
  private unanswered = 0;
  private mayHaveRun = false;

  constructor(runtime: Runtime, call: Call, plan: ReplicationPlan) {
    this.runtime = runtime;
    this.call = call;
    this.plan = plan;
    this.n = plan.n ?? 3;
    this.quorum = plan.quorum ?? Math.floor(this.n / 2) + 1;
    if (this.quorum > this.n) {
      throw new ClusterError(
        "INVALID_OPTION",
        `A ${plan.kind} cannot wait for ${this.quorum} of ${this.n} replicas.`,
      );
    }
  }

  /** Settles as soon as the quorum is met or out of reach. A write goes on to its other replicas. */
  run(): Promise<ReplicaReply[]> {
    const { kind, order = "parallel" } = this.plan;
    const members = this.replicas();
    if (members.length < this.quorum) {
      throw new ClusterError(
        "QUORUM_FAILED",
        `The ${kind} needs ${this.quorum} replicas, and the key has ${members.length}. Start more members, or lower ${kind[0]}.`,
      );
    }
    for (const { id } of members) this.chosen.add(id);
    const isMet = (): boolean => this.replies.length >= this.quorum;
    const isLost = (): boolean => members.length - this.errors.length < this.quorum;

    return new Promise((resolve, reject) => {
      const visit = async (member: Member): Promise<void> => {
        this.unanswered++;
        await this.ask(member).catch((error) => this.errors.push(error));
        this.unanswered--;
        if (isMet()) resolve(this.replies.slice(0, this.quorum));
        else if (isLost()) reject(this.failure());
      };
      const visitInTurn = async (): Promise<void> => {
        const queue = [...members];
        while (queue.length > 0 && !isLost() && !(kind === "read" && isMet())) {
          await visit(queue.splice(order === "random" ? randomInt(queue.length) : 0, 1)[0]);
        }
      };
      this.runtime.requests.track<unknown>(
        order === "parallel" ? Promise.all(members.map(visit)) : visitInTurn(),
      );
    });
  }

  private replicas(): Member[] {
    const { filter, spreadZones } = this.plan;
    const accepts = (member: Member): boolean => !this.gone.has(member.id) && (!filter || filter(member));
    return this.runtime.roster.owners(this.call.key as KeyData, this.n, { filter: accepts, spreadZones });
  }

  /** A replica that has left is replaced by the member that inherits its place. */
  private async ask(member: Member): Promise<void> {
    const { router, settings } = this.runtime;
    const retries = Math.min(settings.requestDefaults.retries ?? Infinity, REPLICA_RETRIES);
    const policy = retryPolicy(this.plan, { ...settings.requestDefaults, retries });
    try {
      const reply = await retry(this.runtime, policy, (ms) => router.toMember(member.id, this.call, ms));
      this.replies.push({ member, value: decodeReply(reply) });
    } catch (error) {
      this.mayHaveRun ||= error instanceof ClusterError && error.mayHaveRun;
      if (!hasCode(error, "LEAVING") && !hasCode(error, "UNKNOWN_MEMBER")) throw error;
      this.gone.add(member.id);
      const heir = this.replicas().find(({ id }) => !this.chosen.has(id));
      if (heir === undefined) throw error;
      this.chosen.add(heir.id);
      await this.ask(heir);
    }
  }

  private failure(): ClusterError {
    const { errors, quorum, plan } = this;
    const mayHaveRun = this.mayHaveRun || this.replies.length + this.unanswered > 0;
    const first = describeThrown(errors[0]).message;
    const message = `The ${plan.kind} needs ${quorum} replicas, and ${errors.length} failed. The first: ${first}`;
    return new ClusterError("QUORUM_FAILED", message, { cause: new AggregateError(errors), mayHaveRun });
  }
}
