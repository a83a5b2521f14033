import { getHeapSpaceStatistics } from "node:v8";

function collect(): void {
  if (globalThis.gc === undefined) throw new Error("Run node with --expose-gc.");
  // The second pass frees the array buffers that the first found dead.
  globalThis.gc();
  globalThis.gc();
}

function bytesInUse(): number {
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The bytes of heap and array buffers that a result of `build` keeps alive, averaged over a few. */
export function retainedBytes(build: () => unknown, copies: number): number {
  build();
  const before = bytesInUse();
  const kept = Array.from({ length: copies }, build);
  return (bytesInUse() - before) / kept.length;
}

/** The bytes that a call allocates. It must be few enough for no collection to happen during it. */
export function allocatedBytes(run: () => unknown): number {
  const young = (): number =>
    getHeapSpaceStatistics().find((space) => space.space_name === "new_space")?.space_used_size ?? Number.NaN;
  const across = (action: () => unknown): number => {
    collect();
    const before = young();
    action();
    return young() - before;
  };
  return across(run) - across(() => {});
}
