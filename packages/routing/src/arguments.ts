import { type HashRing, RingsideError } from "@ringside/core";
import { show } from "@ringside/core/extend";

export function isRing(value: unknown): value is HashRing {
  return typeof (value as HashRing | undefined)?.candidates === "function";
}

export function checkRing(owner: string, ring: unknown): void {
  if (!isRing(ring)) throw invalidArgument(owner, "ring", ring, "a HashRing, such as a RendezvousRing");
}

export function invalidArgument(owner: string, name: string, value: unknown, expected: string): Error {
  return new RingsideError("INVALID_OPTION", `${owner} got ${show(value)} as its ${name}. Pass ${expected}.`);
}
