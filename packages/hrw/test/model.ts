import { murmur3, murmur3x64 } from "@ringside/hash/murmur3";

/** The default placement as docs/strategies.md gives it, with BigInt and the engine's own logarithm. */
export function modelScore(key, { id, weight }, seed = 0) {
  const word = BigInt(`0x${murmur3x64(id).slice(0, 16)}`);
  const salt = word >> 32n;
  const multiplier = (word & 0xffffffffn) | 1n;
  const draw = BigInt.asUintN(32, (BigInt(murmur3(key, seed)) ^ salt) * multiplier);
  return weight / -Math.log((Number(draw) + 0.5) / 2 ** 32);
}

export function modelOrder(nodes, key, seed = 0) {
  return nodes
    .map((node) => ({ id: node.id, score: modelScore(key, node, seed) }))
    .sort((a, b) => b.score - a.score || Buffer.compare(Buffer.from(a.id), Buffer.from(b.id)))
    .map(({ id }) => id);
}
