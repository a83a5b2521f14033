import type { Clock } from "./membership.js";

/** Real time. It never steps, so setting the system's clock cannot cut a timeout short. */
export const systemClock: Clock = {
  now: () => Math.floor(performance.timeOrigin + performance.now()),
  after(delayMs: number, callback: () => void): () => void {
    const timer = setTimeout(callback, delayMs);
    return () => clearTimeout(timer);
  },
};
