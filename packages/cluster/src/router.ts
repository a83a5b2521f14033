import { type KeyData, show } from "@ringside/core/extend";
import { ClusterError, hasCode, leaving } from "./error.js";
import type { Call } from "./handlers.js";
import type { Member } from "./membership.js";
import type { Runtime } from "./runtime.js";
import type { Interruption } from "./waits.js";
import type { Payload } from "./wire/payload.js";
import { MAX_SKIPPED, type RequestMessage } from "./wire/protocol.js";

/** Takes a request one step: to a handler here, or to another member. Only the caller retries. */
export class Router {
  private readonly runtime: Runtime;

  constructor(runtime: Runtime) {
    this.runtime = runtime;
  }

  /** A leaving owner is stepped over at once, as if its news had already reached everyone on the way. */
  async toOwner(call: Call, timeoutMs: number, skip: string[] = []): Promise<Payload> {
    const { roster, settings } = this.runtime;
    const owner = roster.owner(call.key as KeyData, skip);
    const deadline = settings.clock.now() + timeoutMs;
    try {
      return await this.deliver(owner, call, timeoutMs, skip);
    } catch (error) {
      const left = Math.ceil(deadline - settings.clock.now());
      if (!hasCode(error, "LEAVING") || skip.length === MAX_SKIPPED || left <= 0) throw error;
      return this.toOwner(call, left, [...skip, owner.id]);
    }
  }

  async toMember(id: string, call: Call, timeoutMs: number): Promise<Payload> {
    const member = this.runtime.roster.find(id);
    if (member !== undefined) return this.deliver(member, call, timeoutMs);
    throw new ClusterError("UNKNOWN_MEMBER", `The cluster has no member ${show(id)}. It may have left.`);
  }

  /** A request from another member. If this one knows of another owner, it passes the request on. */
  receive(
    { to, name, key, from, hops, timeoutMs, skip }: RequestMessage,
    payload: Payload,
  ): Promise<Payload> {
    const { state, presence, counters, handlers } = this.runtime;
    if (state === "starting") throw new ClusterError("NOT_READY", "The member is still starting.");
    if (to !== presence.self.id) {
      counters.messagesRefused++;
      const message = `The address of ${show(to)} now belongs to ${show(presence.self.id)}.`;
      throw new ClusterError("WRONG_MEMBER", message);
    }
    if (state !== "running") throw leaving();
    const call = { name, key: typeof key === "object" ? fromBase64(key.base64) : key, payload, from, hops };
    const isMine =
      skip === undefined || call.key === undefined || this.runtime.roster.owner(call.key, skip).id === to;
    return isMine ? handlers.run(call) : this.toOwner(call, timeoutMs, skip);
  }

  private deliver(member: Member, call: Call, timeoutMs: number, skip?: string[]): Promise<Payload> {
    const { presence, settings, counters, requestClient } = this.runtime;
    if (member.id === presence.self.id) return this.runHere(call, timeoutMs);
    if (call.hops >= settings.limits.hops) {
      throw new ClusterError(
        "TOO_MANY_HOPS",
        `Members still disagree about the key's owner after ${call.hops} hops. If it lasts, compare their checksums.`,
      );
    }
    const { name, from, payload } = call;
    const key =
      typeof call.key === "object" ? { base64: Buffer.from(call.key).toString("base64") } : call.key;
    const hops = call.hops + 1;
    const message: RequestMessage = {
      type: "request",
      to: member.id,
      from,
      name,
      key,
      hops,
      timeoutMs,
      skip,
    };
    counters.requestsForwarded++;
    return requestClient.call(member.address, message, payload, timeoutMs);
  }

  private runHere(call: Call, timeoutMs: number): Promise<Payload> {
    const abandon = (reason: Interruption): ClusterError => {
      const when = reason === "TIMEOUT" ? `within ${timeoutMs} ms` : "before the cluster stopped";
      return new ClusterError(reason, `Handler ${show(call.name)} did not answer ${when}.`, {
        mayHaveRun: true,
      });
    };
    return this.runtime.waits.within(timeoutMs, () => this.runtime.handlers.run(call), abandon);
  }
}

function fromBase64(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text, "base64"));
}
