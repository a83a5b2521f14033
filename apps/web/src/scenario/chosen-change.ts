import type { Change } from "@ringside/analysis";
import { freshNodes, nodeInput } from "./nodes.js";
import type { PageNode, Scenario } from "./scenario.js";

/** The nodes that the scenario's change adds. */
export function addedNodes({ change, nodes }: Scenario): PageNode[] {
  if (change.kind !== "add") return [];
  const { count, id, weight, zone } = change;
  return freshNodes(nodes, count).map((fresh) => ({
    id: count === 1 && id !== "" ? id : fresh.id,
    weight,
    zone,
  }));
}

export function chosenChange(scenario: Scenario): Change {
  const { change, nodes } = scenario;
  const name = "chosen";
  if (change.kind === "add") return { name, add: addedNodes(scenario).map(nodeInput) };
  const { id } = nodes[change.node];
  return change.kind === "remove"
    ? { name, remove: [id] }
    : { name, update: [{ id, weight: change.weight }] };
}

/** The ids of the nodes that the change touches. */
export function changedIds(scenario: Scenario): string[] {
  const { change, nodes } = scenario;
  return change.kind === "add" ? addedNodes(scenario).map(({ id }) => id) : [nodes[change.node].id];
}

/** Completes "Keys moved by ...". */
export function describeChange(scenario: Scenario): string {
  const { change } = scenario;
  const [id] = changedIds(scenario);
  if (change.kind === "add") return change.count === 1 ? `adding ${id}` : `adding ${change.count} nodes`;
  return change.kind === "remove" ? `removing ${id}` : `giving ${id} weight ${change.weight}`;
}
