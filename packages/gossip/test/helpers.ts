import type { ProcessOptions } from "../simulation/process.js";
import { QUIET_MS } from "../simulation/scenarios.js";
import { Simulation } from "../simulation/simulation.js";

export const SEEDS = [1, 2, 3];

/** A cluster of m0, m1 and so on, whose start is old news. */
export async function cluster(size: number, options: ProcessOptions = {}, seed = 1) {
  const sim = new Simulation(seed);
  const members = await sim.startAll(size, options);
  await sim.time.advance(QUIET_MS);
  return { sim, members };
}

type Process = Simulation["running"][number];

export function idsAt(process: Process) {
  return process.members.map(({ id }) => id).sort();
}

/** An update as it travels. */
export interface WireUpdate {
  member: { id: string };
  incarnation: number;
  run: number;
  status: string;
}

const OUTSIDER = {
  member: { id: "outsider", address: "outsider:7000", weight: 1, labels: {} },
  incarnation: 0,
  run: 0,
  status: "left",
};

/** Hands a message to a member, from one that is not in the ring. */
export async function ask(process: Process, message: object) {
  const reply = await process.handler?.({ from: OUTSIDER, news: [], ...message });
  return reply as { from: WireUpdate; news: WireUpdate[]; refused?: string };
}

export function tell(process: Process, ...news: unknown[]) {
  return ask(process, { type: "ping", news });
}

/** What a member says of itself. */
export async function selfOf(process: Process) {
  return (await ask(process, { type: "pull" })).from;
}

/** The ids in a member's table, dead ones included. */
export async function tableOf(process: Process) {
  return (await ask(process, { type: "pull" })).news.map(({ member }) => member.id);
}
