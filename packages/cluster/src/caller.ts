import type { Key } from "@ringside/core";
import { type KeyData, readKey } from "@ringside/core/extend";
import { ClusterError, leaving } from "./error.js";
import type { Call } from "./handlers.js";
import { Replication, type ReplicationPlan } from "./replication.js";
import type { ReplicaReply, RequestOptions } from "./request.js";
import { retryPolicy } from "./request-rules.js";
import { retry } from "./retry.js";
import { check, nameRule } from "./rules.js";
import type { Runtime } from "./runtime.js";
import { decodeReply, encodePayload, type Payload } from "./wire/payload.js";

const MAX_KEY_BYTES = 4096;

/** Makes this member's own requests: it checks them, counts them, and sees them through. */
export class Caller {
  private readonly runtime: Runtime;

  constructor(runtime: Runtime) {
    this.runtime = runtime;
  }

  toOwner(key: Key, name: string, value: unknown, options: RequestOptions): Promise<unknown> {
    const call = this.prepare(readRequestKey(key), name, value);
    return this.send(options, (timeoutMs) => this.runtime.router.toOwner(call, timeoutMs));
  }

  toMember(id: string, name: string, value: unknown, options: RequestOptions): Promise<unknown> {
    const call = this.prepare(undefined, name, value);
    return this.send(options, (timeoutMs) => this.runtime.router.toMember(id, call, timeoutMs));
  }

  toReplicas(key: Key, name: string, value: unknown, plan: ReplicationPlan): Promise<ReplicaReply[]> {
    const replication = new Replication(this.runtime, this.prepare(readRequestKey(key), name, value), plan);
    return this.count(() => replication.run());
  }

  private prepare(key: KeyData | undefined, name: string, value: unknown): Call {
    const { presence, settings, state } = this.runtime;
    this.runtime.checkStarted();
    if (state === "closing") throw leaving();
    check("A handler's name", nameRule, name);
    const payload = encodePayload(value, settings.limits.messageBytes);
    return { name, key, payload, from: presence.self.id, hops: 0 };
  }

  private send(options: RequestOptions, attempt: (timeoutMs: number) => Promise<Payload>): Promise<unknown> {
    const policy = retryPolicy(options, this.runtime.settings.requestDefaults);
    return this.count(() => retry(this.runtime, policy, attempt).then(decodeReply));
  }

  private async count<Value>(work: () => Promise<Value>): Promise<Value> {
    const { counters, requests } = this.runtime;
    counters.requests++;
    requests.begin();
    try {
      return await work();
    } catch (error) {
      counters.requestsFailed++;
      throw error;
    } finally {
      requests.end();
    }
  }
}

/** The limit holds for local owners too, so a key never works on one member and fails on another. */
export function readRequestKey(key: Key): KeyData {
  const data = readKey(key);
  const bytes = Buffer.byteLength(data);
  if (bytes <= MAX_KEY_BYTES) return typeof data === "string" ? data : new Uint8Array(data);
  throw new ClusterError(
    "LIMIT_EXCEEDED",
    `The key has ${bytes} bytes, and a request allows ${MAX_KEY_BYTES}.`,
  );
}
