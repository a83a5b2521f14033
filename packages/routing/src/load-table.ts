import type { LookupOptions, RingNode } from "@ringside/core";
import { wholeNumbers } from "./whole-numbers.js";

/** The work in flight on some nodes, and their weight in the units of `LoadTable.weightOf`. */
export interface Totals {
  load: number;
  weight: bigint;
}

/** The nodes with the same `excludes`. Tags admit all of them or none, so a lookup need not visit each. */
interface Group<T> extends Totals {
  readonly excludes: readonly string[];
  readonly nodes: RingNode<T>[];
}

/** The work in flight on each node, with running totals over the nodes of a ring. */
export class LoadTable<T> {
  /** Only nodes with work have an entry. It goes by id, so it outlasts a node's removal and return. */
  private readonly loads = new Map<string, number>();
  private nodes: readonly RingNode<T>[] = [];
  private groups: Group<T>[] = [];
  private groupOf = new Map<string, Group<T>>();
  private wholeWeight = wholeNumbers([]);

  /** Makes the totals those of `nodes`. It costs nothing when they are the same array as before. */
  follow(nodes: readonly RingNode<T>[]): void {
    if (nodes === this.nodes) return;
    this.nodes = nodes;
    this.wholeWeight = wholeNumbers(nodes.map((node) => node.weight));
    this.groupOf = new Map();
    const groups = new Map<string, Group<T>>();
    for (const node of nodes) {
      const name = JSON.stringify(node.excludes);
      const group = groups.get(name) ?? { excludes: node.excludes, nodes: [], load: 0, weight: 0n };
      group.nodes.push(node);
      group.load += this.loadOf(node.id);
      group.weight += this.weightOf(node);
      groups.set(name, group);
      this.groupOf.set(node.id, group);
    }
    this.groups = [...groups.values()];
  }

  loadOf(id: string): number {
    return this.loads.get(id) ?? 0;
  }

  weightOf(node: RingNode<T>): bigint {
    return this.wholeWeight(node.weight);
  }

  add(id: string, change: 1 | -1): void {
    const load = this.loadOf(id) + change;
    if (load === 0) this.loads.delete(id);
    else this.loads.set(id, load);
    const group = this.groupOf.get(id);
    if (group !== undefined) group.load += change;
  }

  /** The totals of the nodes that a lookup with these options may choose. */
  totals({ tags, filter }: LookupOptions<T>): Totals {
    let load = 0;
    let weight = 0n;
    for (const group of this.groups) {
      if (tags?.some((tag) => group.excludes.includes(tag))) continue;
      load += group.load;
      weight += group.weight;
      if (filter === undefined) continue;
      for (const node of group.nodes) {
        if (filter(node)) continue;
        load -= this.loadOf(node.id);
        weight -= this.weightOf(node);
      }
    }
    return { load, weight };
  }
}
