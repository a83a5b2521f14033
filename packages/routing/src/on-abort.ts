// Many calls often share one signal, such as a server's shutdown, and Node.js warns of a leak at the eleventh
// listener. So a signal gets one listener, for all who wait on it.
const waiting = new WeakMap<EventTarget, Set<() => void>>();

/** Calls `callback` when `signal` aborts, unless the returned function was called before. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const callbacks = waiting.get(signal) ?? new Set();
  if (callbacks.size === 0) {
    waiting.set(signal, callbacks);
    signal.addEventListener("abort", notify);
  }
  callbacks.add(callback);
  return () => {
    if (callbacks.delete(callback) && callbacks.size === 0) signal.removeEventListener("abort", notify);
  };
}

function notify(this: EventTarget): void {
  for (const callback of waiting.get(this) ?? []) callback();
}
