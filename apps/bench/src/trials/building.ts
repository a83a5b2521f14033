import NpmHashRing from "hashring";
import { STRATEGIES } from "../contenders.js";
import { nodeIds } from "../inputs.js";
import { measure, type Task } from "../measure.js";
import { retainedBytes } from "../memory.js";

interface Changeable {
  add(id: string): unknown;
  remove(id: string): unknown;
  get(key: string): unknown;
}

export const BUILDERS: Record<string, (ids: string[]) => Changeable> = {
  hashring: (ids) => new NpmHashRing(ids),
};
for (const [name, create] of Object.entries(STRATEGIES)) {
  BUILDERS[name] = (ids) => {
    const ring = create(ids);
    return {
      add: (id) => ring.addNode(id),
      remove: (id) => ring.removeNode(id),
      get: (key) => ring.getNode(key),
    };
  };
}

/** Nanoseconds to build a ring, and to add or remove one node, each with the next lookup. */
export async function changes(nodes: number): Promise<Map<string, number>> {
  const ids = nodeIds(nodes + 1);
  const extra = ids.pop() as string;
  const tasks = new Map<string, Task>();
  for (const [name, build] of Object.entries(BUILDERS)) {
    const ring = build(ids);
    const addAndRemove = (): void => {
      ring.add(extra);
      ring.get("first");
      ring.remove(extra);
      ring.get("second");
    };
    tasks.set(`${name} build`, { run: () => build(ids).get("key"), operations: 1 });
    tasks.set(`${name} change`, { run: addAndRemove, operations: 2 });
  }
  return measure(tasks);
}

/** Nanoseconds to build one kind of ring, and the bytes that it keeps, at each size. */
export async function growth(name: string, sizes: number[]): Promise<Map<string, number>> {
  const builds = sizes.map((size) => {
    const ids = nodeIds(size);
    return { size, run: () => BUILDERS[name](ids), operations: 1 };
  });
  const figures = measure(new Map(builds.map((build) => [`time ${build.size}`, build])));
  for (const { size, run } of builds)
    figures.set(`bytes ${size}`, retainedBytes(run, Math.ceil(20_000 / size)));
  return figures;
}
