import { expect, test } from "vitest";
import type { Process } from "../simulation/process.js";
import { cluster } from "./helpers.js";

const RUNS = Array.from({ length: 20 }, (_, i) => i + 1);

test.each(RUNS)("after any mix of failures, all agree on every record (seed %i)", async (seed) => {
  const { sim } = await cluster(10, {}, seed);
  const below = (count: number) => Math.floor(sim.random() * count);
  const weights = new Map<string, number>();
  const restart = async (id: string, address: string) => {
    weights.set(id, 1 + below(1000));
    const record = { address, weight: weights.get(id) };
    // A join may fail while the seeds are cut off.
    await sim.start(id, { record, skewMs: -below(100_000) }).catch(() => {});
  };
  const events: ((victim: Process) => unknown)[] = [
    (victim) => victim.crash(),
    (victim) => sim.settle(victim.leave()),
    () => restart(`new${sim.time.now}`, `new${sim.time.now}:7000`),
    (victim) => {
      victim.crash();
      return restart(victim.record.id, below(2) ? victim.record.address : `moved${sim.time.now}:7000`);
    },
    (victim) => {
      victim.crash();
      return restart(`heir${sim.time.now}`, victim.record.address);
    },
    (victim) => {
      victim.pause();
      sim.time.after(below(20_000), () => victim.resume());
    },
    (victim) => {
      weights.set(victim.record.id, 1 + below(1000));
      return victim.membership.update({ ...victim.record, weight: weights.get(victim.record.id) ?? 1 });
    },
    () => sim.partition(sim.running.filter(() => below(2))),
    () => sim.partition([]),
  ];

  sim.network.loss = 0.1;
  for (let step = 0; step < 25; step++) {
    // m0 stays, so that there is always a seed.
    const victim = sim.running[1 + below(sim.running.length - 1)];
    if (victim) await events[below(events.length)](victim);
    await sim.time.advance(below(5000));
  }
  sim.network.loss = 0;
  sim.partition([]);
  await sim.time.advance(90_000);

  const truth = sim.running.map(
    ({ record: { id, address } }) => `${id} ${address} ${weights.get(id) ?? 1} alive`,
  );
  for (const { members } of sim.running) {
    const seen = members.map(({ id, address, weight, status }) => `${id} ${address} ${weight} ${status}`);
    expect(seen.sort()).toEqual(truth.sort());
  }
});
