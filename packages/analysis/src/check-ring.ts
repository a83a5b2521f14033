import { type HashRing, RingsideError } from "@ringside/core";
import { show } from "@ringside/core/extend";

/** @param role Completes "Cannot use this as ...". */
export function checkRing(ring: HashRing, role: string): void {
  if (typeof ring?.assign === "function") return;
  throw new RingsideError(
    "INVALID_OPTION",
    `Cannot use ${show(ring)} as ${role}. Give a HashRing, such as new RendezvousRing(nodes).`,
  );
}
