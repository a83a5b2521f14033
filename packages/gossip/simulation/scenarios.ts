import { Simulation } from "./simulation.js";

/** Long enough for the news of the start to die down. */
export const QUIET_MS = 10_000;

async function quietCluster(seed: number, size: number): Promise<Simulation> {
  const simulation = new Simulation(seed);
  await simulation.startAll(size);
  await simulation.time.advance(QUIET_MS);
  return simulation;
}

/** The milliseconds from a crash until every other member has dropped the crashed one. */
export async function crash(seed: number, size: number): Promise<number> {
  const simulation = await quietCluster(seed, size);
  simulation.running[Math.floor(simulation.random() * size)].crash();
  return simulation.untilAgreed();
}

/** Ten minutes in which 5% of all messages are lost: who was dropped, and how many were ever suspected. */
export async function loss(seed: number, size: number): Promise<{ removals: string[]; suspected: number }> {
  const simulation = await quietCluster(seed, size);
  const removals = simulation.watchRemovals();
  const watch = simulation.onPublish;
  const suspected = new Set<string>();
  simulation.onPublish = (process, before) => {
    watch?.(process, before);
    for (const { id, status } of process.members) if (status === "suspect") suspected.add(id);
  };
  simulation.network.loss = 0.05;
  await simulation.time.advance(600_000);
  return { removals, suspected: suspected.size };
}

/** Two halves drop each other, then meet again: the milliseconds to merge, and who was dropped meanwhile. */
export async function partition(
  seed: number,
  size: number,
): Promise<{ mergeMs: number; removals: string[] }> {
  const simulation = await quietCluster(seed, size);
  const halves = [simulation.running.slice(0, size / 2), simulation.running.slice(size / 2)];
  const heal = simulation.partition(halves[0]);
  for (const half of halves) await simulation.untilAgreed(half);
  await simulation.time.advance(QUIET_MS);
  const removals = simulation.watchRemovals();
  heal();
  return { mergeMs: await simulation.untilAgreed(), removals };
}
