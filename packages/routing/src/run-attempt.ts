import { onAbort } from "./on-abort.js";
import { timedOut } from "./routing-error.js";

/** How an attempt ended. */
export type Outcome<Result> =
  | { readonly ended: "answered"; readonly result: Result }
  | { readonly ended: "failed" | "timed out" | "aborted"; readonly error: unknown };

/**
 * Runs `send` for the node `id` until it settles, `timeout` passes or `signal` aborts. It does not wait for a
 * `send` that ignores its own signal, never rejects, and leaves no timer or listener behind.
 */
export function runAttempt<Result>(
  id: string,
  send: (signal: AbortSignal) => Result | PromiseLike<Result>,
  timeout: number,
  signal: AbortSignal | undefined,
): Promise<Outcome<Result>> {
  return new Promise((resolve) => {
    const controller = new AbortController();
    const end = (outcome: Outcome<Result>): void => {
      clearTimeout(timer);
      stopListening?.();
      resolve(outcome);
    };
    const cutShort = (ended: "timed out" | "aborted", error: unknown): void => {
      end({ ended, error });
      controller.abort(error);
    };
    const timer =
      timeout === Infinity
        ? undefined
        : setTimeout(() => cutShort("timed out", timedOut(id, timeout)), timeout);
    const stopListening = signal && onAbort(signal, () => cutShort("aborted", signal.reason));

    new Promise<Result>((answer) => answer(send(controller.signal))).then(
      (result) => end({ ended: "answered", result }),
      (error) => end({ ended: "failed", error }),
    );
  });
}
