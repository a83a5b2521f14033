import type { RingNode } from "./node.js";
import type { Placement } from "./strategy.js";

/**
 * For each point, the first `count` nodes from there on. Walking on from every point is quadratic when a node
 * has few points or none, so this goes backwards: a point's list is the next one's, with its own node in front.
 */
export function nodesBySlot<T>({ nodes, points, groupOf }: Placement<T>, count: number): RingNode<T>[][] {
  if (points === undefined) return [];
  const { owners } = points;
  const lists = new Array<RingNode<T>[]>(owners.length);
  let next: RingNode<T>[] = [];
  // The first of two laps finds what follows the last point.
  for (let step = 2 * owners.length - 1; step >= 0; step--) {
    const node = nodes[owners[step % owners.length]];
    if (count > 0 && next[0] !== node) {
      const list = [node];
      for (let i = 0; i < next.length && list.length < count; i++) {
        if (groupOf ? groupOf(next[i]) !== groupOf(node) : next[i] !== node) list.push(next[i]);
      }
      next = list;
    }
    if (step < owners.length) lists[step] = next;
  }
  return lists;
}
