import type { NodeInput, RingOptions, RingSnapshot } from "@ringside/core";
import { choiceOption, PointRing, readOptions, restore, type Strategy } from "@ringside/core/extend";
import { PointLayout } from "@ringside/ring/extend";
import { DIALECTS, type KetamaDialect } from "./dialects.js";
import { ketamaPosition, ketamaScheme } from "./ketama-scheme.js";

/** The options of `KetamaRing`. */
export interface KetamaOptions extends RingOptions {
  /**
   * The implementation to agree with: libmemcached's weighted ketama, which is also twemproxy's, or the npm
   * package hashring with its defaults. Only the former leaves port 11211 out of what it hashes.
   * @default "libmemcached"
   */
  dialect?: KetamaDialect;
}

/**
 * The ring of memcached clients. A node's id is `host:port`, with the host spelled as the other clients have
 * it. Keep their order too. Weights are relative to their total, so a change also moves some keys between
 * other nodes, and a very light node may get no point: it is then no key's owner or replica.
 */
export class KetamaRing<T = undefined> extends PointRing<T> {
  constructor(nodes: Iterable<NodeInput<T>> = [], given: KetamaOptions = {}) {
    const className = "KetamaRing";
    const options = readOptions(className, given, {
      dialect: choiceOption<KetamaDialect>("libmemcached", "hashring"),
    });
    const strategy: Strategy<T> = {
      name: "ketama",
      className,
      options,
      capabilities: { weights: true, orderIndependent: false, minimalRemap: false },
      layout: (list) => new PointLayout(ketamaScheme<T>(DIALECTS[options.dialect]), list),
    };
    super(strategy, nodes, { bits: 32, position: ketamaPosition });
  }

  /** Restores a snapshot. */
  static fromJSON<T = undefined>(snapshot: RingSnapshot<T>): KetamaRing<T> {
    return restore(KetamaRing<T>, "ketama", snapshot);
  }
}
