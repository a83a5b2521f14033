import { ClusterError } from "./error.js";
import type { Clock } from "./membership.js";

export type Interruption = "TIMEOUT" | "STOPPED";

/** Every wait of a cluster. Each ends by its timeout, or at once when the cluster stops. */
export class Waits {
  private readonly clock: Clock;
  private readonly pending = new Set<(reason: Interruption) => void>();
  private stopped = false;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  /** Settles as `work` does, unless it is interrupted first: then `abandon` cleans up and gives the error. */
  within<Value>(
    timeoutMs: number,
    work: () => Promise<Value>,
    abandon: (reason: Interruption) => Error = interrupted,
  ): Promise<Value> {
    if (this.stopped) return Promise.reject(interrupted("STOPPED"));
    return new Promise((resolve, reject) => {
      const end = (): void => {
        cancel?.();
        this.pending.delete(interrupt);
      };
      const fail = (error: unknown): void => {
        end();
        reject(error);
      };
      const interrupt = (reason: Interruption): void => fail(abandon(reason));
      const cancel =
        timeoutMs === Infinity ? undefined : this.clock.after(timeoutMs, () => interrupt("TIMEOUT"));
      this.pending.add(interrupt);
      work().then((value) => {
        end();
        resolve(value);
      }, fail);
    });
  }

  /** Resolves after the delay, or early when the cluster stops. */
  sleep(delayMs: number): Promise<void> {
    const never = (): Promise<void> => new Promise(() => {});
    return this.within(delayMs, never).catch(() => {});
  }

  stop(): void {
    this.stopped = true;
    for (const interrupt of this.pending) interrupt("STOPPED");
  }
}

export function interrupted(reason: Interruption): ClusterError {
  const message =
    reason === "STOPPED"
      ? "The cluster has stopped. Create a new Cluster to join again."
      : "It took too long.";
  return new ClusterError(reason, message);
}
