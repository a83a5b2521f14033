import { listModel, type Model, type ModelNode } from "@ringside/testkit";

type Position = number | bigint;

/** A ring of points, walked naively. Colliding points stay in the order in which `pointsOf` gives them. */
export function ringModel(
  pointsOf: (nodes: readonly ModelNode[]) => [position: Position, id: string][],
  position: (key: string) => Position,
): () => Model {
  let listed = "";
  let points: [Position, string][] = [];
  return listModel((nodes, key) => {
    if (listed !== JSON.stringify(nodes)) points = pointsOf(nodes).sort(([a], [b]) => ascending(a, b));
    listed = JSON.stringify(nodes);
    const at = position(key);
    const walk = [...points.filter(([point]) => point >= at), ...points];
    return [...new Set(walk.map(([, id]) => id))];
  });
}

/** Rendezvous hashing, by sorting all nodes. */
export function scoreModel(score: (node: ModelNode, key: string) => Position): () => Model {
  return listModel((nodes, key) =>
    nodes
      .map((node) => ({ id: node.id, score: score(node, key) }))
      .sort((a, b) => ascending(b.score, a.score))
      .map(({ id }) => id),
  );
}

function ascending(a: Position, b: Position): number {
  return Number(a > b) - Number(a < b);
}
