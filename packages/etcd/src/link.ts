import { type Channel, InterceptingCall, type Interceptor, status } from "@grpc/grpc-js";
import { Etcd3, type IOptions } from "etcd3";
import { openChannel, targetOf } from "./open-channel.js";
import type { Settings } from "./options.js";

type Policy = NonNullable<NonNullable<IOptions["faultHandling"]>["global"]>;

/** Any failure ends the link and the next one starts afresh, so the client's retries would only hide causes. */
const tryOnce = { execute: async (call: () => unknown): Promise<unknown> => call() } as Policy;

/**
 * One connection to one etcd host. It owns the gRPC channel and signs in by itself, because etcd3 never closes
 * the channel that it signs in with, and leaves calls running after `close`.
 */
export class Link {
  readonly client: Etcd3;
  private readonly settings: Settings;
  private readonly channel: Channel;
  private readonly calls = new Set<InterceptingCall>();
  private token: string | undefined;

  constructor(host: string, settings: Settings) {
    this.settings = settings;
    this.channel = openChannel(host, settings);
    this.client = new Etcd3({
      hosts: targetOf(host),
      grpcOptions: { channelOverride: this.channel, interceptors: [this.intercept] },
      defaultCallOptions: ({ isStream }) =>
        isStream ? {} : { deadline: Date.now() + settings.callTimeoutMs },
      faultHandling: { global: tryOnce, host: () => tryOnce },
    });
  }

  async signIn(): Promise<void> {
    const { auth } = this.settings;
    if (auth === undefined) return;
    this.token = (
      await this.client.auth.authenticate({ name: auth.username, password: auth.password })
    ).token;
  }

  /** Renews a lease. Returns false if etcd no longer has it. */
  async renew(lease: string): Promise<boolean> {
    // A third of the lease is spent before a renewal, and a third is kept for another host.
    const timeoutMs = Math.min(this.settings.callTimeoutMs, (this.settings.ttlSeconds * 1000) / 3);
    const stream = await this.client.leaseClient.leaseKeepAlive({ deadline: Date.now() + timeoutMs });
    return new Promise((resolve, reject) => {
      stream.on("error", reject).on("end", () => reject(new Error("etcd did not answer a renewal.")));
      stream.on("data", ({ TTL }) => resolve(Number(TTL) > 0));
      stream.write({ ID: lease });
      stream.end();
    });
  }

  /** Every call in flight fails at once, and so does every later one. */
  close(): void {
    for (const call of this.calls) call.cancelWithStatus(status.CANCELLED, "The connection was closed.");
    this.channel.close();
  }

  private readonly intercept: Interceptor = (options, nextCall) => {
    const call: InterceptingCall = new InterceptingCall(nextCall(options), {
      start: (metadata, _listener, next) => {
        // A host that is cut off from its peers then ends the watch, instead of serving a stale list.
        metadata.set("hasleader", "true");
        if (this.token !== undefined) metadata.set("token", this.token);
        this.calls.add(call);
        next(metadata, {
          onReceiveStatus: (outcome, pass) => {
            this.calls.delete(call);
            pass(outcome);
          },
        });
      },
    });
    return call;
  };
}
