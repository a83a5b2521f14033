/** The most by which a member in poor health stretches its own probes: Lifeguard's S, plus one. */
const MAX_SLOWDOWN = 8;
/** The ratio of an unconfirmed suspicion's timeout to a confirmed one's: Lifeguard's beta. */
const UNCONFIRMED_FACTOR = 6;

/** The least time that a suspect has to refute. It grows as the time that news takes to spread does. */
export function shortestSuspicion(suspectMs: number, members: number): number {
  return suspectMs * Math.max(1, Math.log10(members));
}

/** How many accusers after the first make a suspicion certain. The first and the suspect cannot confirm. */
export function confirmationsWanted(members: number): number {
  return Math.max(0, Math.min(2, members - 2));
}

/** Lifeguard's timeout: it falls with the logarithm of the confirmations, so the first counts most. */
export function suspicionTimeout(shortestMs: number, confirmations: number, wanted: number): number {
  if (confirmations >= wanted) return shortestMs;
  const certainty = Math.log(confirmations + 1) / Math.log(wanted + 1);
  return shortestMs * (UNCONFIRMED_FACTOR - (UNCONFIRMED_FACTOR - 1) * certainty);
}

/** The local health multiplier after a sign of good (-1) or poor (+1) health. */
export function nextSlowdown(slowdown: number, change: -1 | 1): number {
  return Math.max(1, Math.min(MAX_SLOWDOWN, slowdown + change));
}

/** How often each member passes news on. With ln(n) + c, some member misses it with a chance near e^-c. */
export function transmitLimit(members: number): number {
  return Math.ceil(Math.log(members)) + 5;
}

/** The chance to try one of `targets` in a round of healing, so that the cluster tries each about 3 times. */
export function healChance(targets: number, members: number): number {
  return Math.min(1, (3 * targets) / members);
}

/** How long a page of a full sync may take. It is far larger than a ping. */
export function syncTimeout(probeTimeoutMs: number): number {
  return 4 * probeTimeoutMs;
}
