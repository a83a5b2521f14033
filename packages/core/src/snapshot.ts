import { compareText } from "./compare-text.js";
import { digest } from "./digest.js";
import { fingerprint } from "./fingerprint.js";
import type { NodeChanges, RingNode } from "./node.js";
import type { Layout, Strategy } from "./strategy.js";
import type { View } from "./view.js";

/** A node in a snapshot. A strategy may add fields, such as Jump's `vacant`. */
export interface SnapshotNode<T = unknown> extends NodeChanges<T> {
  id: string;
  [field: string]: unknown;
}

/** A ring as plain JSON. Every later release opens it, with the same placement. */
export interface RingSnapshot<T = unknown> {
  /** The version of this layout. */
  format: 1;
  /** Which class restores it, such as "hrw". */
  strategy: string;
  /** Every option, defaults included. A function is written as "custom:" and a fingerprint. */
  options: Record<string, string | number | boolean>;
  /** The nodes, with whatever history the placement depends on. */
  nodes: SnapshotNode<T>[];
}

export const CUSTOM = "custom:";

export function takeSnapshot<T>(strategy: Strategy<T>, layout: Layout<T>, view: View<T>): RingSnapshot<T> {
  const options: RingSnapshot["options"] = {};
  for (const [name, value] of Object.entries<unknown>(strategy.options)) {
    if (typeof value === "function") options[name] = CUSTOM + fingerprint(view);
    else if (value !== undefined) options[name] = value as string | number | boolean;
  }
  return { format: 1, strategy: strategy.name, options, nodes: saveNodes(layout, view) };
}

export function saveNodes<T>(layout: Layout<T>, view: View<T>): SnapshotNode<T>[] {
  const entries = view.nodes.map(toEntry);
  return layout.save?.(entries) ?? entries;
}

/** Hashes a snapshot in a canonical form: no data, and sorted wherever order has no effect. */
export function checksumOf({ strategy, options, nodes }: RingSnapshot, orderIndependent: boolean): string {
  const entries = nodes.map(({ data: _data, excludes, ...entry }) => ({
    ...entry,
    excludes: excludes && [...new Set(excludes)].sort(compareText),
  }));
  if (orderIndependent) entries.sort((a, b) => compareText(a.id, b.id));
  const settings = Object.entries(options).sort(([a], [b]) => compareText(a, b));
  return digest([strategy, settings, entries]);
}

function toEntry<T>({ id, weight, zone, excludes, data, ...fields }: RingNode<T>): SnapshotNode<T> {
  const entry: SnapshotNode<T> = { id, weight, ...fields };
  if (zone !== undefined) entry.zone = zone;
  if (excludes.length > 0) entry.excludes = [...excludes];
  if (data !== undefined) entry.data = data;
  return entry;
}
