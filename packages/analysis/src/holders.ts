import type { HashRing, Key, LookupOptions } from "@ringside/core";
import type { Numbering } from "./numbering.js";

/** How many nodes hold a key, and how they are picked. */
export interface Replication {
  readonly replicas: number;
  readonly spreadZones?: boolean;
}

/** The numbers of the nodes that hold each key, owner first: `width` cells a key, padded with -1. */
export interface Holders {
  readonly cells: Int32Array;
  readonly width: number;
}

export function lookupOptions({ spreadZones }: Replication): LookupOptions | undefined {
  return spreadZones ? { spreadZones } : undefined;
}

/** Returns a function that looks up a batch of keys. The ring must not change while that is in use. */
export function holdersIn(
  ring: HashRing,
  numbering: Numbering,
  replication: Replication,
): (keys: readonly Key[]) => Holders {
  const width = Math.min(replication.replicas, ring.size);
  const numbers = Int32Array.from(ring.nodes, (node) => numbering.numberOf(node.id));
  const options = lookupOptions(replication);
  return (keys) => {
    const cells = new Int32Array(keys.length * width).fill(-1);
    if (width <= 1) {
      const owners = ring.assign(keys);
      for (let row = 0; row < owners.length; row++) cells[row] = numbers[owners[row]];
    } else {
      for (let row = 0; row < keys.length; row++) {
        const nodes = ring.getNodes(keys[row], width, options);
        for (let i = 0; i < nodes.length; i++) cells[row * width + i] = numbering.numberOf(nodes[i].id);
      }
    }
    return { cells, width };
  };
}
