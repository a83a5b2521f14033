import type { RingNode } from "@ringside/core";
import { compareText } from "@ringside/core/extend";

/** The indexes of `nodes` in the order of their ids. Where the first of equal scores wins, ties then go by id. */
export function idOrder(nodes: readonly RingNode[]): number[] {
  return [...nodes.keys()].sort((a, b) => compareText(nodes[a].id, nodes[b].id));
}
