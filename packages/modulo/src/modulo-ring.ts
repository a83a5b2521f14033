import type { NodeInput, RingOptions, RingSnapshot } from "@ringside/core";
import { BaseRing, functionOption, readOptions, restore, type Strategy } from "@ringside/core/extend";
import { type ModuloHash, moduloPlacement } from "./modulo-placement.js";

/** The options of `ModuloRing`. */
export interface ModuloOptions extends RingOptions {
  /**
   * Hashes a key, given as text or bytes, to an integer of 0 or more.
   * @default FNV-1a 64
   */
  hash?: ModuloHash;
}

/**
 * The key's hash modulo the number of nodes, in list order; replicas are the following nodes.
 * The load is even, but nearly every key moves when the number of nodes changes.
 */
export class ModuloRing<T = undefined> extends BaseRing<T> {
  constructor(nodes: Iterable<NodeInput<T>> = [], options: ModuloOptions = {}) {
    super(moduloStrategy(options), nodes);
  }

  /** Restores a snapshot. A ring that had a custom `hash` needs it again. */
  static fromJSON<T = undefined>(
    snapshot: RingSnapshot<T>,
    functions?: Pick<ModuloOptions, "hash">,
  ): ModuloRing<T> {
    return restore(ModuloRing<T>, "modulo", snapshot, functions);
  }
}

function moduloStrategy<T>(given: ModuloOptions): Strategy<T> {
  const className = "ModuloRing";
  const options = readOptions(className, given, { hash: functionOption<ModuloHash>() });
  return {
    name: "modulo",
    className,
    options,
    capabilities: { weights: false, orderIndependent: false, minimalRemap: false },
    layout: () => ({ place: (nodes) => moduloPlacement(nodes, options.hash) }),
  };
}
