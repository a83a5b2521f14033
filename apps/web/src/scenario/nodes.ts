import type { NodeInput } from "@ringside/core";
import { defaultNodes } from "@ringside/inputs";
import type { PageNode, Scenario } from "./scenario.js";

/** The node as one would write it in code, with no defaults. */
export function nodeInput({ id, weight, zone }: PageNode): NodeInput {
  if (weight === 1 && zone === "") return id;
  return { id, ...(weight !== 1 && { weight }), ...(zone !== "" && { zone }) };
}

/** Nodes whose ids are not taken, numbered on from the end of the list. */
export function freshNodes(nodes: readonly PageNode[], count: number): PageNode[] {
  const taken = new Set(nodes.map(({ id }) => id));
  const free = defaultNodes(2 * nodes.length + count)
    .slice(nodes.length)
    .filter((id) => !taken.has(id));
  return free.slice(0, count).map((id) => ({ id, weight: 1, zone: "" }));
}

/** The edit that sets the nodes, with the chosen change still on the same node if that is there. */
export function withNodes({ change, nodes: old }: Scenario, nodes: PageNode[]): Partial<Scenario> {
  if (change.kind === "add") return { nodes };
  const same = nodes.findIndex(({ id }) => id === old[change.node].id);
  return { nodes, change: { ...change, node: same >= 0 ? same : Math.min(change.node, nodes.length - 1) } };
}
