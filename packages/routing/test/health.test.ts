import { describe, expect, test, vi } from "vitest";
import { failingOn, setUp, tried, useFakeClock } from "./calls.js";
import { IDS, STRATEGIES } from "./rings.js";

useFakeClock();

describe.each(STRATEGIES)("over %s", (_, Ring) => {
  test("a failed node is skipped for the cool-down, then probed by one call at a time", async () => {
    const { ask, hold, order } = setUp({}, Ring);
    const [owner, second] = order;
    await ask(owner);
    for (const end of ["fail", "answer"]) {
      vi.advanceTimersByTime(999);
      expect(await ask()).toBe(second);
      vi.advanceTimersByTime(1);
      const probe = hold();
      expect(probe.id).toBe(owner);
      vi.advanceTimersByTime(5000);
      expect(await ask()).toBe(second);
      await probe[end]();
    }
    expect(await Promise.all([ask(), ask()])).toEqual([owner, owner]);
  });

  test("when every node is cooling down they are still tried, in the key's order", async () => {
    const { failover, ask, order } = setUp({ attempts: Infinity }, Ring);
    await expect(ask(...IDS)).rejects.toMatchObject({ code: "ALL_FAILED" });
    expect(await ask(order[0])).toBe(order[1]);
    expect(IDS.filter((id) => !failover.isDown(id))).toEqual([order[1]]);

    const send = failingOn(order[1]);
    await failover.call("key", send);
    expect(tried(send)).toEqual([order[1], order[0]]);
  });

  test("health outlasts other changes to the ring, and ends with the node's removal", async () => {
    const { ring, failover, ask, hold, order } = setUp({}, Ring);
    const [owner] = order;
    await ask(owner);
    ring.updateNode(owner, { data: 1 });
    ring.setNodes(IDS);
    expect(failover.isDown(owner)).toBe(true);

    vi.advanceTimersByTime(1000);
    const probe = hold();
    ring.removeNode(owner);
    await ask();
    ring.setNodes(IDS);
    await probe.fail();
    expect(await ask()).toBe(owner);
  });
});

test("skipped nodes use up no attempts", async () => {
  const { failover, ask, order } = setUp();
  await ask(order[0], order[1]);
  expect(await failover.call("key", failingOn(), { attempts: 1 })).toBe(order[2]);
});

test("a probe that shows nothing makes way for the next", async () => {
  const { failover, ask, hold, order } = setUp();
  await ask(order[0]);
  vi.advanceTimersByTime(1000);

  const controller = new AbortController();
  const aborted = hold({ signal: controller.signal });
  controller.abort();
  await aborted.done;
  await hold({ retryIf: () => false }).fail();
  expect(await hold({ retryIf: () => JSON.parse("{") }).fail()).toBeInstanceOf(SyntaxError);
  expect(failover.isDown(order[0])).toBe(true);
  expect(await ask()).toBe(order[0]);
});

test("a late answer does not end a cool-down, nor a late failure extend it", async () => {
  const { ask, hold, order } = setUp();
  const [early, failing, answersLate, failsLate] = [hold(), hold(), hold(), hold()];
  await failing.fail();
  vi.advanceTimersByTime(999);
  await early.answer();
  await answersLate.answer();
  expect(await ask()).toBe(order[1]);
  await failsLate.fail();
  vi.advanceTimersByTime(1);
  expect(await ask()).toBe(order[0]);
});

test("a late failure undoes neither a probe, nor a recovery, nor a newer answer", async () => {
  const { failover, ask, hold, order } = setUp();
  const [endsInProbe, endsAfterProbe] = [hold(), hold()];
  await ask(order[0]);
  vi.advanceTimersByTime(1000);
  const probe = hold();
  await endsInProbe.fail();
  expect(await ask()).toBe(order[1]);
  await probe.answer();
  await endsAfterProbe.fail();
  expect(failover.isDown(order[0])).toBe(false);

  const overtaken = hold();
  await ask();
  await overtaken.fail();
  expect(failover.isDown(order[0])).toBe(false);
});

test("a probe that hangs on from an earlier outage does not block the next", async () => {
  const { failover, ask, hold, order } = setUp();
  await ask(order[0]);
  vi.advanceTimersByTime(1000);
  hold();
  await failover.call("key", failingOn(), { filter: ({ id }) => id === order[0] });
  await ask(order[0]);
  vi.advanceTimersByTime(1000);
  expect(await ask()).toBe(order[0]);
});

test("a cool-down of 0 never skips a node", async () => {
  const { ask, order } = setUp({ coolDown: 0 });
  await ask(order[0]);
  expect(await Promise.all([ask(), ask()])).toEqual([order[0], order[0]]);
});

test("setting the wall clock does not end a cool-down", async () => {
  const { ask, order } = setUp();
  await ask(order[0]);
  vi.setSystemTime(Date.now() + 3_600_000);
  expect(await ask()).toBe(order[1]);
});
