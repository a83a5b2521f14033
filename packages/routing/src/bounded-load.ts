import type { HashRing, LookupOptions, RingNode } from "@ringside/core";
import { type KeyData, readSettings } from "@ringside/core/extend";
import { checkRing } from "./arguments.js";
import { type RoutingKey, readRoutingKey } from "./join-key.js";
import { LoadTable, type Totals } from "./load-table.js";
import { noNode } from "./routing-error.js";
import { wholeNumbers } from "./whole-numbers.js";

/** The options of `BoundedLoad`. */
export interface BoundedLoadOptions {
  /**
   * How far above its fair share a node may go, 1 or more. Less evens the load, and sends more requests away
   * from their owners.
   * @default 1.25
   */
  factor?: number;
}

/** One request's place on a node. */
export interface Lease<T = unknown> {
  /** Where to send the request. */
  readonly node: RingNode<T>;
  /** Call it when the request has ended, however it ended. A second call does nothing. */
  readonly release: () => void;
}

/**
 * Consistent hashing with bounded loads (Mirrokni, Thorup and Zadimoghaddam). A request goes to its key's first
 * candidate that is under its cap: ceil(factor x work in flight x the node's share of the weight), counting this
 * request. So a hot key spills over to the same few nodes, and other keys stay with their owners.
 */
export class BoundedLoad<T = unknown> {
  private readonly ring: HashRing<T>;
  private readonly table = new LoadTable<T>();
  private readonly factor: { numerator: bigint; denominator: bigint };

  constructor(ring: HashRing<T>, options: BoundedLoadOptions = {}) {
    checkRing("BoundedLoad", ring);
    const { factor } = readSettings<{ factor: number }>("BoundedLoad", options, {
      factor: {
        fallback: 1.25,
        expected: "a finite number of 1 or more",
        accepts: (value) => Number.isFinite(value) && (value as number) >= 1,
      },
    });
    const whole = wholeNumbers([factor, 1]);
    this.ring = ring;
    this.factor = { numerator: whole(factor), denominator: whole(1) };
  }

  /** The work in flight: the leases not yet released on the nodes that are in the ring. */
  get inFlight(): number {
    this.table.follow(this.ring.nodes);
    return this.table.totals({}).load;
  }

  /** The leases not yet released on one node, also after its removal. */
  load(id: string): number {
    return this.table.loadOf(id);
  }

  /**
   * Places one request. With tags or a filter, work and weight are those of the eligible nodes.
   * Throws `EMPTY_RING` when no node is eligible, and never for lack of room.
   */
  acquire(key: RoutingKey, options: LookupOptions<T> = {}): Lease<T> {
    const node = this.choose(readRoutingKey(key), options);
    const { table } = this;
    table.add(node.id, 1);
    let held = true;
    const release = (): void => {
      if (held) table.add(node.id, -1);
      held = false;
    };
    return { node, release };
  }

  private choose(key: KeyData, options: LookupOptions<T>): RingNode<T> {
    const { ring, table } = this;
    table.follow(ring.nodes);
    const hasRoom = this.roomTest(options);
    for (const node of ring.candidates(key, options)) if (hasRoom(node)) return node;

    // The caps add up to more than the work, so the room is on nodes that the candidates leave out. A filter
    // reaches those that hide behind another of their group, as carbon's diverse replicas do.
    let lightest: RingNode<T> | undefined;
    const filter = (node: RingNode<T>): boolean => {
      if (options.filter !== undefined && !options.filter(node)) return false;
      if (lightest === undefined || this.isLighter(node, lightest)) lightest = node;
      return hasRoom(node);
    };
    // Failing that, it is all on nodes that no key can reach, such as one with no point.
    const node = ring.getNode(key, { tags: options.tags, filter }) ?? lightest;
    if (node === undefined) throw noNode(ring);
    return node;
  }

  /** For a whole load, load < ceil(x) exactly when load < x. So the test needs no division or rounding. */
  private roomTest(options: LookupOptions<T>): (node: RingNode<T>) => boolean {
    const { table, factor } = this;
    let totals: Totals | undefined;
    return (node) => {
      const load = table.loadOf(node.id);
      if (load === 0) return true;
      totals ??= table.totals(options);
      return (
        BigInt(load) * factor.denominator * totals.weight <
        factor.numerator * BigInt(totals.load + 1) * table.weightOf(node)
      );
    };
  }

  private isLighter(a: RingNode<T>, b: RingNode<T>): boolean {
    return this.load(a.id) / a.weight < this.load(b.id) / b.weight;
  }
}
