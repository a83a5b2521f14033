import { RingsideError } from "./error.js";

export function checkNodeLimit(count: number): void {
  if (count <= 1_000_000) return;
  throw new RingsideError(
    "LIMIT_EXCEEDED",
    `The ring would have ${count} nodes, and the limit is 1,000,000. Split the nodes over several rings.`,
  );
}

/** Throws `LIMIT_EXCEEDED` above 20,000,000 points. Call it before taking the memory. */
export function checkPointLimit(count: number): void {
  if (count <= 20_000_000) return;
  throw new RingsideError(
    "LIMIT_EXCEEDED",
    `The ring would have ${count} points, and the limit is 20,000,000. Use fewer points or smaller weights.`,
  );
}
