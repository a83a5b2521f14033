import { RendezvousRing } from "@ringside/hrw";
import { idsOf } from "@ringside/testkit";
import { afterEach, beforeEach, expect, vi } from "vitest";
import { Failover } from "../src/index.js";
import { IDS } from "./rings.js";

/** Runs a file's tests on a fake clock, and fails any that leaves a timer behind. */
export function useFakeClock() {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => {
    const timers = vi.getTimerCount();
    vi.useRealTimers();
    expect(timers).toBe(0);
  });
}

/** A `send` that answers with the node's id, or fails on the given nodes. */
export function failingOn(...ids) {
  return vi.fn(({ id }) => (ids.includes(id) ? Promise.reject(new Error(`${id} is down`)) : id));
}

export const tried = (send) => send.mock.calls.map(([node]) => node.id);

/** A failover, and the order in which it tries the nodes for "key". */
export function setUp(options = {}, Ring = RendezvousRing) {
  const ring = new Ring(IDS);
  const failover = new Failover(ring, { coolDown: 1000, ...options });
  return {
    ring,
    failover,
    order: idsOf(ring.candidates("key")),
    /** Makes a call that fails on the given nodes, and gives the node that answered. */
    ask: (...down) => failover.call("key", failingOn(...down)),
    /** Starts a call whose first attempt ends only when told to. It ignores its signal. */
    hold(callOptions = {}) {
      const held = {};
      const send = ({ id }, { attempt, signal }) =>
        attempt > 1 ? id : new Promise((answer, fail) => Object.assign(held, { id, signal, answer, fail }));
      const done = failover.call("key", send, callOptions).catch((error) => error);
      const settle = (how, value) => {
        how(value);
        return done;
      };
      return {
        ...held,
        done,
        answer: () => settle(held.answer, held.id),
        fail: (error = new Error("failed")) => settle(held.fail, error),
      };
    },
  };
}
