import { afterRunning, ClusterError, type ClusterErrorCode } from "./error.js";
import type { RetryPolicy } from "./request-rules.js";
import type { Runtime } from "./runtime.js";

const MAX_DELAY_MS = 1000;

/** What a new member list can cure. A dead member's address may since have gone to anything at all. */
const TRANSIENT: readonly ClusterErrorCode[] = [
  "TIMEOUT",
  "UNREACHABLE",
  "CONNECTION_LOST",
  "NOT_READY",
  "LEAVING",
  "TOO_MANY_HOPS",
  "WRONG_MEMBER",
  "WRONG_APP",
  "UNAUTHENTICATED",
  "BAD_MESSAGE",
];

/** Repeats `attempt`, which gets its timeout, while that is safe and the policy allows. */
export async function retry<Value>(
  { settings: { clock }, waits, counters }: Runtime,
  policy: RetryPolicy,
  attempt: (timeoutMs: number) => Promise<Value>,
): Promise<Value> {
  const deadline = clock.now() + policy.timeoutMs;
  let leftMs = policy.timeoutMs;
  let mayHaveRun = false;
  for (let retries = 0; ; retries++) {
    try {
      return await attempt(Math.min(leftMs, policy.attemptTimeoutMs));
    } catch (error) {
      if (!(error instanceof ClusterError)) throw error;
      mayHaveRun ||= error.mayHaveRun;
      const isSafe = TRANSIENT.includes(error.code) && (policy.idempotent || !mayHaveRun);
      const delayMs = backoff(policy.retryDelayMs, retries);
      if (!isSafe || retries >= policy.retries || clock.now() + delayMs >= deadline) {
        throw mayHaveRun && !error.mayHaveRun ? afterRunning(error) : error;
      }
      await waits.sleep(delayMs);
      leftMs = Math.max(1, Math.min(leftMs, Math.ceil(deadline - clock.now())));
      counters.retries++;
    }
  }
}

/** Up to a quarter is added at random, so that callers who failed together do not return together. */
function backoff(firstMs: number, retries: number): number {
  const delayMs = Math.min(firstMs * 2 ** Math.min(retries, 10), Math.max(firstMs, MAX_DELAY_MS));
  return Math.round(delayMs * (1 + Math.random() / 4));
}
