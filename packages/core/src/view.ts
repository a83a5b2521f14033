import { Candidates } from "./candidates.js";
import type { LookupOptions } from "./hash-ring.js";
import type { KeyData } from "./key.js";
import { isEligible } from "./lookup-options.js";
import type { RingNode } from "./node.js";
import type { Points } from "./points.js";
import type { Placement } from "./strategy.js";

const NO_OPTIONS = {};

/**
 * A ring between two changes. Every strategy's placement is copied into this one class, so the shared lookup
 * code sees one object shape however many strategies are live, and V8 keeps it fast.
 */
export class View<T> {
  readonly nodes: readonly RingNode<T>[];
  readonly owner: Placement<T>["owner"];
  readonly top: Placement<T>["top"];
  readonly groupOf: Placement<T>["groupOf"];
  readonly points: Points | undefined;
  checksum: string | undefined;
  private frozen: readonly RingNode<T>[] | undefined;
  private zones: number | undefined;

  constructor({ nodes, owner, top, groupOf, points }: Placement<T>) {
    this.nodes = nodes;
    this.owner = nodes.length > 0 ? owner : () => -1;
    this.top = top;
    this.groupOf = groupOf;
    this.points = points;
  }

  /** A copy for users. Lookups keep the plain array, because V8 reads a frozen one slowly. */
  frozenNodes(): readonly RingNode<T>[] {
    this.frozen ??= Object.freeze([...this.nodes]);
    return this.frozen;
  }

  zoneCount(): number {
    this.zones ??= new Set(this.nodes.map((node) => node.zone ?? node)).size;
    return this.zones;
  }

  /** The owner under `options`. Neither zones nor groups can change the first node. */
  firstEligible(key: KeyData, options: LookupOptions<T>): RingNode<T> | undefined {
    const index = this.owner(key);
    if (index < 0) return undefined;
    const owner = this.nodes[index];
    return isEligible(owner, options) ? owner : new Candidates(this, key, options, 2, 1).next();
  }

  take(key: KeyData, count: number, options: LookupOptions<T> | undefined): RingNode<T>[] {
    const wanted = Math.min(count, this.nodes.length);
    if (wanted === 0) return [];
    if (options === undefined && this.groupOf === undefined) return this.top(key, wanted);
    const candidates = new Candidates(this, key, options ?? NO_OPTIONS, wanted);
    const taken: RingNode<T>[] = [];
    while (taken.length < wanted) {
      const node = candidates.next();
      if (node === undefined) break;
      taken.push(node);
    }
    return taken;
  }

  *iterate(key: KeyData, options: LookupOptions<T>): IterableIterator<RingNode<T>> {
    const candidates = new Candidates(this, key, options, 1);
    for (let node = candidates.next(); node !== undefined; node = candidates.next()) yield node;
  }
}
