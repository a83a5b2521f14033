import type { KeyData } from "./key.js";
import type { RingNode } from "./node.js";
import { PointIndex } from "./point-index.js";
import type { Points } from "./points.js";
import type { Placement } from "./strategy.js";

/**
 * Placement on a ring of sorted points: the owner is the first point at or after the key, wrapping round,
 * and replicas are the next distinct nodes.
 * @param position The key's 32-bit position. Returning it signed (`| 0`) spares V8 an allocation.
 * @param low On a 64-bit ring, the low half of the key's position. It is asked only when the high half ties.
 */
export function pointPlacement<T>(
  nodes: readonly RingNode<T>[],
  points: Points,
  position: (key: KeyData) => number,
  low?: (key: KeyData) => number,
): Placement<T> {
  const { positions, owners, lows } = points;
  if (positions.length === 0) return { nodes, points, owner: () => -1, top: () => [] };
  const index = new PointIndex(positions);

  const seek = (key: KeyData): number => {
    const hash = position(key);
    const slot = index.seek(hash);
    return low === undefined ? slot : seekLow(slot, hash, key);
  };

  const seekLow = (first: number, hash: number, key: KeyData): number => {
    let slot = first;
    while (positions[slot] === hash >>> 0 && (lows?.[slot] ?? 0) < (low?.(key) ?? 0) >>> 0) {
      if (++slot === positions.length) return 0;
    }
    return slot;
  };

  // Stamping each node with the number of the walk that met it saves clearing a set for every walk.
  const metOnWalk = new Float64Array(nodes.length);
  let walks = 0;

  const top = (key: KeyData, count: number): RingNode<T>[] => {
    let slot = seek(key);
    const walk = ++walks;
    const found = new Array<RingNode<T>>(count);
    let length = 0;
    for (let left = owners.length; left > 0; left--) {
      const owner = owners[slot];
      if (metOnWalk[owner] !== walk) {
        metOnWalk[owner] = walk;
        found[length++] = nodes[owner];
        if (length === count) return found;
      }
      if (++slot === owners.length) slot = 0;
    }
    return found.slice(0, length);
  };

  return { nodes, points, owner: (key) => owners[seek(key)], top };
}
