import type { Member } from "@ringside/cluster";
import { Network } from "./network.js";
import { Process, type ProcessOptions } from "./process.js";
import { seededRandom } from "./seeded-random.js";
import { VirtualTime } from "./virtual-time.js";

const STEP_MS = 50;

/** Members that run the built package on virtual time. The same seed gives the same run. */
export class Simulation {
  readonly time = new VirtualTime();
  readonly random: () => number;
  readonly network: Network;
  onPublish: ((process: Process, before: readonly Member[]) => void) | undefined;
  private readonly processes: Process[] = [];

  constructor(seed: number) {
    this.random = seededRandom(seed);
    this.network = new Network(this.time, this.random);
  }

  get running(): Process[] {
    return this.processes.filter((process) => process.state === "running");
  }

  /** A process that listens, and has not started. */
  spawn(id: string, options: ProcessOptions = {}): Process {
    const process = new Process(this, id, options);
    this.processes.push(process);
    this.network.listeners.set(process.record.address, process);
    return process;
  }

  /** Starts a member, by default through the first three of `startAll`. */
  async start(id: string, options: ProcessOptions = {}): Promise<Process> {
    const process = this.spawn(id, { seeds: ["m0:7000", "m1:7000", "m2:7000"], ...options });
    await this.settle(process.membership.start(process.context)).catch((error: unknown) => {
      process.crash();
      throw error;
    });
    return process;
  }

  /** Starts m0, m1 and so on at the same moment, with the first three as seeds, and waits until they agree. */
  async startAll(count: number, options: ProcessOptions = {}): Promise<Process[]> {
    const ids = Array.from({ length: count }, (_, i) => `m${i}`);
    const seeds = ids.slice(0, 3).map((id) => `${id}:7000`);
    const processes = ids.map((id) => this.spawn(id, { seeds, ...options }));
    await this.settle(Promise.all(processes.map(({ membership, context }) => membership.start(context))));
    await this.untilAgreed();
    return processes;
  }

  /** Cuts `side` off from the rest. Returns the function that ends the partition. */
  partition(side: readonly Process[]): () => void {
    const inside = new Set(side);
    this.network.reaches = (from, to) => inside.has(from) === inside.has(to);
    return () => {
      this.network.reaches = () => true;
    };
  }

  /** Runs until `work` settles, and no further. */
  async settle<Result>(work: Promise<Result>): Promise<Result> {
    let settled = false;
    void Promise.allSettled([work]).then(() => {
      settled = true;
    });
    await this.until(() => settled, 1);
    return work;
  }

  /** Runs until `condition` holds, and returns the milliseconds that took. */
  async until(condition: () => boolean, stepMs = STEP_MS): Promise<number> {
    const start = this.time.now;
    while (!condition()) {
      if (this.time.now - start > 600_000)
        throw new Error("The condition did not hold in 10 simulated minutes.");
      await this.time.advance(stepMs);
    }
    return this.time.now - start;
  }

  /** Runs until each of `group` lists exactly `group`, alive and at the right addresses. */
  untilAgreed(group: readonly Process[] = this.running): Promise<number> {
    const addresses = new Map(group.map(({ record }) => [record.id, record.address]));
    const isRight = ({ id, address, status }: Member): boolean =>
      status === "alive" && addresses.get(id) === address;
    return this.until(
      () =>
        group.every(({ members }) => members.length === addresses.size) &&
        group.every(({ members }) => members.every(isRight)),
    );
  }

  /** From now on, lists each time that a member drops one that has not ended, as "m1 dropped m2". */
  watchRemovals(): string[] {
    const removals: string[] = [];
    this.onPublish = (process, before) => {
      const kept = new Set(process.members.map(({ id }) => id));
      for (const { id, address } of before) {
        if (kept.has(id) || this.network.listeners.get(address)?.state === "ended") continue;
        removals.push(`${process.record.id} dropped ${id}`);
      }
    };
    return removals;
  }
}
