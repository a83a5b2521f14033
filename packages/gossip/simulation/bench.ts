import { Simulation } from "./simulation.js";

const SIZE = 1000;
const simulation = new Simulation(1);
const { network, time } = simulation;
const rows: Record<string, object> = {};

/** Adds a row: the time that `action` takes, and the traffic until `tailMs` later, when gossip has ended. */
async function measure(name: string, action: () => Promise<unknown>, tailMs = 3000): Promise<void> {
  const start = time.now;
  const before = { ...network.traffic };
  await action();
  const seconds = (time.now - start) / 1000;
  await time.advance(tailMs);
  rows[name] = {
    seconds: Number(seconds.toFixed(2)),
    "messages per member": Math.round((network.traffic.messages - before.messages) / SIZE),
    "kB per member": Number(((network.traffic.bytes - before.bytes) / SIZE / 1000).toFixed(1)),
  };
}

await measure("all start at once", () => simulation.startAll(SIZE));
await measure("idle", () => time.advance(10_000), 0);
await measure("one joins", async () => {
  await simulation.start("newcomer");
  await simulation.untilAgreed();
});
await measure("one leaves", () => simulation.settle(simulation.running[SIZE / 2].leave()));
await measure("one crashes", () => {
  simulation.running[SIZE / 2].crash();
  return simulation.untilAgreed();
});
console.log(`Gossip among ${SIZE} simulated members. Times are simulated; bytes are JSON, without HTTP.`);
console.table(rows);
