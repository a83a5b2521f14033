import { type RingNode, RingsideError } from "@ringside/core";
import { type KeyData, type Placement, show } from "@ringside/core/extend";
import { fnv1a64Into } from "@ringside/hash/fnv1a";
import { isNatural, modulo } from "./modulo.js";

export type ModuloHash = (input: KeyData) => number | bigint;

const halves = new Int32Array(2);

export function moduloPlacement<T>(
  nodes: readonly RingNode<T>[],
  hash: ModuloHash | undefined,
): Placement<T> {
  const size = nodes.length;
  const owner = hash === undefined ? fnvOwner(size) : customOwner(size, hash);
  const top = (key: KeyData, count: number): RingNode<T>[] => {
    const found = new Array<RingNode<T>>(count);
    let bucket = owner(key);
    for (let i = 0; i < count; i++) {
      found[i] = nodes[bucket];
      if (++bucket === size) bucket = 0;
    }
    return found;
  };
  return { nodes, owner, top };
}

function fnvOwner(size: number): (key: KeyData) => number {
  const highUnit = (2 ** 32 % size) | 0;
  return (key) => {
    fnv1a64Into(key, halves);
    // The sum has the hash's remainder. With at most 2^20 nodes it is below 2^53, so doubles hold it exactly.
    const folded = (halves[0] >>> 0) * highUnit + (halves[1] >>> 0);
    return (folded - Math.floor(folded / size) * size) | 0;
  };
}

function customOwner(size: number, hash: ModuloHash): (key: KeyData) => number {
  return (key) => {
    const value = hash(key);
    if (isNatural(value)) return modulo(value, size);
    throw new RingsideError(
      "INVALID_OPTION",
      `Option hash returned ${show(value)} for ${show(key)}. It must return a safe integer or a bigint, 0 or more.`,
    );
  };
}
