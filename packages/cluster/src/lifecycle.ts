import * as v from "valibot";
import { ClusterError, hasCode } from "./error.js";
import { milliseconds, options } from "./rules.js";
import type { Runtime } from "./runtime.js";
import { describeThrown } from "./thrown.js";
import { interrupted } from "./waits.js";

export type Hook = () => unknown;

export const leaveRules = options({ timeoutMs: v.optional(milliseconds(), 30_000) });

/** Starts and ends a member. Each of the three happens once, however often and whenever it is asked for. */
export class Lifecycle {
  readonly beforeLeave: Hook[] = [];
  readonly afterLeave: Hook[] = [];
  private readonly runtime: Runtime;
  private starting: Promise<void> | undefined;
  private leaving: Promise<void> | undefined;
  private stopping: Promise<void> | undefined;
  private hasJoined = false;
  private cancelStats: (() => void) | undefined;

  constructor(runtime: Runtime) {
    this.runtime = runtime;
  }

  get ready(): boolean {
    return this.runtime.state === "running" && this.leaving === undefined;
  }

  start(): Promise<void> {
    if (this.stopping !== undefined) return Promise.reject(interrupted("STOPPED"));
    this.starting ??= this.begin().catch(async (error) => {
      await this.stop();
      throw error;
    });
    return this.starting;
  }

  leave(timeoutMs: number): Promise<void> {
    this.leaving ??= this.depart(timeoutMs).finally(() => this.stop());
    return this.leaving;
  }

  stop(): Promise<void> {
    this.stopping ??= this.end();
    return this.stopping;
  }

  private async begin(): Promise<void> {
    const { runtime } = this;
    const { server, presence, waits, settings } = runtime;
    runtime.state = "starting";
    const address = await server.listen();
    await waits.within(Infinity, () => {
      this.hasJoined = true;
      return presence.join(address);
    });
    if (this.stopping !== undefined) throw interrupted("STOPPED");
    runtime.state = "running";
    runtime.startedAt = settings.clock.now();
    this.scheduleStats();
    presence.open();
    runtime.checkStarted();
    settings.logger.info("Joined the cluster.", { id: presence.self.id, address });
    runtime.emit("ready");
  }

  private scheduleStats(): void {
    const { clock, statsIntervalMs } = this.runtime.settings;
    this.cancelStats = clock.after(statsIntervalMs, () => {
      this.scheduleStats();
      this.runtime.emit("stats", this.runtime.stats());
    });
  }

  private async depart(timeoutMs: number): Promise<void> {
    const { runtime } = this;
    const { presence, responder, server, handlers, requests, clients, waits, settings } = runtime;
    const hookErrors: unknown[] = [];
    // No step can keep the member from leaving. After a stop, the remaining steps do not begin.
    const step = (work: () => unknown, onError: (error: unknown) => void): Promise<unknown> =>
      waits
        .within(timeoutMs, async () => work())
        .catch((error) => hasCode(error, "STOPPED") || onError(error));
    const warn = (message: string) => (error: unknown) => settings.logger.warn(message, { error });
    const runHooks = async (hooks: readonly Hook[]): Promise<void> => {
      for (const hook of hooks) await step(hook, (error) => hookErrors.push(error));
    };
    const tellOthers = (): Promise<void> => {
      runtime.state = "leaving";
      responder.phase = "leaving";
      return presence.leave();
    };
    const drainIncoming = async (): Promise<void> => {
      // Another member that leaves at the same time is waiting for these connections.
      for (const client of clients) client.retireAll();
      await server.drain();
      await handlers.running.drained();
    };
    const drainOutgoing = (): Promise<void> => {
      runtime.state = "closing";
      return requests.drained();
    };

    await this.starting?.catch(() => {});
    if (runtime.state !== "running") return;
    await runHooks(this.beforeLeave);
    await step(tellOthers, warn("Cannot tell the others of the leave. They will find the member gone."));
    await step(drainIncoming, warn("Handlers were still running at the end of the leave's timeout."));
    await runHooks(this.afterLeave);
    await step(drainOutgoing, warn("Requests were still in flight at the end of the leave's timeout."));
    if (hookErrors.length === 0) return;
    const message = `The member has left, but a hook failed: ${describeThrown(hookErrors[0]).message}`;
    throw new ClusterError("HOOK_FAILED", message, { cause: new AggregateError(hookErrors) });
  }

  private async end(): Promise<void> {
    const { server, clients, waits, settings, emit } = this.runtime;
    this.runtime.state = "stopped";
    this.cancelStats?.();
    waits.stop();
    // After a tick, because a listener may have called this from within the membership's own code.
    const stopMembership = Promise.resolve()
      .then(() => (this.hasJoined ? settings.membership.stop() : undefined))
      .catch((error) => settings.logger.error("The membership failed to stop.", { error }));
    await Promise.all([stopMembership, server.close(), ...clients.map((client) => client.close())]);
    emit("stopped");
  }
}
