import { getEventListeners } from "node:events";
import { CarbonRing } from "@ringside/carbon";
import { errorCode, idsOf, range, sampleKeys } from "@ringside/testkit";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { Failover, joinKey, RoutingError } from "../src/index.js";
import { failingOn, setUp, tried, useFakeClock } from "./calls.js";
import { IDS, SEEDED, STRATEGIES } from "./rings.js";

useFakeClock();

describe.each(STRATEGIES)("over %s", (_, Ring) => {
  test("a call reaches its key's first candidate that works, whatever failed before", async () => {
    const key = fc.oneof(fc.string(), fc.uint8Array(), fc.bigInt(), fc.tuple(fc.string(), fc.integer()));
    const property = fc.asyncProperty(
      fc.subarray(IDS, { maxLength: 4 }),
      fc.array(key),
      async (down, keys) => {
        const { ring, failover } = setUp({ attempts: Infinity }, Ring);
        for (const key of keys) {
          const order = idsOf(ring.candidates(Array.isArray(key) ? joinKey(key) : key));
          expect(await failover.call(key, failingOn(...down))).toBe(order.find((id) => !down.includes(id)));
          vi.advanceTimersByTime(400);
        }
      },
    );
    await fc.assert(property, SEEDED);
  });

  test("only a failed node's keys move, and they come back, with no change to the ring", async () => {
    const { ring, failover } = setUp({}, Ring);
    const { nodes } = ring;
    const keys = sampleKeys(200);
    const round = async (send) => {
      const ids = [];
      for (const key of keys) ids.push(await failover.call(key, send));
      return ids;
    };
    const before = await round(failingOn());
    const send = failingOn("b");
    const during = await round(send);
    expect(during).toEqual(before.map((id, i) => (id === "b" ? ring.getNodes(keys[i], 2)[1].id : id)));
    expect(tried(send).filter((id) => id === "b")).toHaveLength(1);
    vi.advanceTimersByTime(1000);
    expect(await round(failingOn())).toEqual(before);
    expect(ring.nodes).toBe(nodes);
  });

  test("a call sees changes to the ring between its attempts", async () => {
    const { ring, hold, order } = setUp({}, Ring);
    const call = hold();
    ring.removeNode(order[1]);
    expect(await call.fail()).toBe(idsOf(ring.candidates("key")).find((id) => id !== order[0]));
  });

  test("when all attempts fail, the error holds each node's cause", async () => {
    const { ask, order } = setUp({}, Ring);
    const error = await ask(...IDS).catch((thrown) => thrown);
    const failures = order.slice(0, 3).map((id) => ({ id, cause: new Error(`${id} is down`) }));
    expect(error).toBeInstanceOf(RoutingError);
    expect(error).toMatchObject({ code: "ALL_FAILED", failures, cause: failures[2].cause });
    expect(error.message).toContain(`"${order[1]}" with "${order[1]} is down"`);
  });
});

test("no node is tried twice, and anything may be thrown, at once or later", async () => {
  const ring = new CarbonRing(range(8).map((i) => `host${i}`));
  const send = vi.fn(() => {
    throw undefined;
  });
  const error = await new Failover(ring).call("key", send, { attempts: 99 }).catch((thrown) => thrown);
  expect(tried(send)).toEqual(idsOf(ring.candidates("key")));
  expect(send.mock.calls.map(([, { attempt }]) => attempt)).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  expect(error.failures).toHaveLength(8);
  expect(error.message).toMatch(/with undefined, and 3 more\.$/);
});

test("the second choice is the ring's second replica, also with diverse replicas", async () => {
  const ring = new CarbonRing(["x:1:a", "x:2:b", "y:1:a", "y:2:b"]);
  for (const key of sampleKeys(20)) {
    const [owner, second] = idsOf(ring.getNodes(key, 2));
    const failover = new Failover(ring);
    expect(await failover.call(key, failingOn(owner))).toBe(second);
    expect(await failover.call(key, failingOn(owner))).toBe(second);
  }
});

test("tags, filters and zones narrow a call as they do a lookup", async () => {
  const { ring, failover, order } = setUp();
  ring.updateNode(order[0], { excludes: ["big"] });
  for (const id of order.slice(2, 4)) ring.updateNode(id, { zone: "east" });
  const options = { tags: ["big"], filter: ({ id }) => id !== order[1], spreadZones: true };
  expect(await failover.call("key", failingOn(order[2]), options)).toBe(order[4]);
});

test("a caller may reuse a key's bytes while the call is under way", async () => {
  const { ring, failover } = setUp({ coolDown: 0 });
  for (const byte of range(20)) {
    const key = Buffer.of(byte);
    const [owner, second] = idsOf(ring.getNodes(key, 2));
    const call = failover.call(key, failingOn(owner));
    key.fill(255);
    expect(await call).toBe(second);
  }
});

test("an attempt that ignores its signal still times out, and its late end is harmless", async () => {
  const { failover, hold, order } = setUp({ timeout: 50 });
  const call = hold();
  await vi.advanceTimersByTimeAsync(49);
  expect(call.signal.aborted).toBe(false);
  await vi.advanceTimersByTimeAsync(1);
  expect(call.signal.reason).toMatchObject({ name: "RoutingError", code: "TIMEOUT" });
  expect(await call.answer()).toBe(order[1]);
  expect(failover.isDown(order[0])).toBe(true);
});

test("each attempt has the whole timeout, which is its cause even if it then throws", async () => {
  const { failover } = setUp({ timeout: 9999 });
  const send = (_, { signal }) =>
    new Promise((_, fail) => signal.addEventListener("abort", () => fail("no")));
  const start = performance.now();
  const call = failover.call("key", send, { timeout: 50 }).catch((error) => error);
  await vi.runAllTimersAsync();
  expect((await call).failures.map(({ cause }) => cause.code)).toEqual(["TIMEOUT", "TIMEOUT", "TIMEOUT"]);
  expect((await call).message).toContain("with a timeout");
  expect(performance.now() - start).toBe(150);
});

test("an abort ends the call at once with its reason, and does not count against the node", async () => {
  const retryIf = vi.fn(() => true);
  const { failover, hold, order } = setUp({ timeout: 50, retryIf });
  const controller = new AbortController();
  const call = hold({ signal: controller.signal });
  controller.abort("enough");
  expect(await call.done).toBe("enough");
  expect(call.signal.reason).toBe("enough");
  await call.fail();
  expect(failover.isDown(order[0])).toBe(false);
  expect(retryIf).not.toHaveBeenCalled();

  const send = failingOn();
  await expect(failover.call("key", send, { signal: controller.signal })).rejects.toBe("enough");
  expect(send).not.toHaveBeenCalled();
});

test("calls that share a signal share one listener, and leave none", async () => {
  const { hold } = setUp({ timeout: 50 });
  const controller = new AbortController();
  const { signal } = controller;
  await hold({ signal }).fail();
  expect(getEventListeners(signal, "abort")).toHaveLength(0);
  const [finished, ...calls] = range(20).map(() => hold({ signal }));
  await finished.answer();
  expect(getEventListeners(signal, "abort")).toHaveLength(1);
  controller.abort("enough");
  for (const call of calls) expect(await call.done).toBe("enough");
  expect(finished.signal.aborted).toBe(false);
  expect(getEventListeners(signal, "abort")).toHaveLength(0);
});

test("an error that is not retried comes back as it is, and counts against the node only if a timeout", async () => {
  const retryIf = vi.fn(() => false);
  const { ring, failover, hold, order } = setUp({ timeout: 50, retryIf });
  const notFound = new Error("not found");
  expect(await hold().fail(notFound)).toBe(notFound);
  expect(retryIf).toHaveBeenCalledWith(notFound, ring.getNode("key"));
  expect(failover.isDown(order[0])).toBe(false);

  const call = hold();
  await vi.advanceTimersByTimeAsync(50);
  expect((await call.done).code).toBe("TIMEOUT");
  expect(failover.isDown(order[0])).toBe(true);
});

test("a retryIf that returns a promise is refused, and the call is not repeated", async () => {
  const cause = new Error("lost");
  const send = vi.fn(() => Promise.reject(cause));
  const call = setUp({ retryIf: async () => false }).failover.call("key", send);
  await expect(call).rejects.toMatchObject({ code: "INVALID_OPTION", cause });
  expect(send).toHaveBeenCalledOnce();
});

test("with no eligible node a call rejects with EMPTY_RING", async () => {
  const { ring, failover, hold, ask } = setUp();
  expect(await hold({ filter: () => false }).done).toMatchObject({ code: "EMPTY_RING" });
  ring.setNodes([]);
  await expect(ask()).rejects.toMatchObject({ code: "EMPTY_RING" });
  await expect(failover.call(null, failingOn())).rejects.toMatchObject({ code: "INVALID_KEY" });
});

test("bad options are refused before anything is sent", async () => {
  const { ring, failover } = setUp();
  const send = failingOn();
  const bad = [
    ...[0, 1.5, "3", null].map((attempts) => ({ attempts })),
    ...[0, -1, Number.NaN, 2 ** 31, "5"].map((timeout) => ({ timeout })),
    ...[null, { retryIf: true }, { coolDown: -1 }, { replicas: 2 }, { signal: {} }, { tags: "big" }],
  ];
  for (const options of bad) {
    expect(errorCode(() => new Failover(ring, options))).toBe("INVALID_OPTION");
    await expect(failover.call("key", send, options)).rejects.toMatchObject({ code: "INVALID_OPTION" });
  }
  expect(send).not.toHaveBeenCalled();
  expect(errorCode(() => new Failover(IDS))).toBe("INVALID_OPTION");
  await expect(failover.call("key")).rejects.toMatchObject({ code: "INVALID_OPTION" });
});
