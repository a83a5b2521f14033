export interface ModelNode {
  id: string;
  weight: number;
}

/** A slow, obviously right strategy, to which the contract suite holds the tuned one. It starts empty. */
export interface Model {
  add(node: ModelNode): void;
  remove(id: string): void;
  reweight?(id: string, weight: number): void;
  /** All candidates' ids, in order. */
  order(key: string): string[];
}

/** The model of a strategy whose placement depends only on the present list of nodes. */
export function listModel(order: (nodes: readonly ModelNode[], key: string) => string[]): () => Model {
  return () => {
    const nodes = new Map<string, ModelNode>();
    return {
      add: (node) => nodes.set(node.id, node),
      remove: (id) => nodes.delete(id),
      reweight: (id, weight) => nodes.set(id, { id, weight }),
      order: (key) => (nodes.size === 0 ? [] : order([...nodes.values()], key)),
    };
  };
}
