export type { RingpopNode, RingpopNodeInput } from "./ringpop-node.js";
export { type RingpopOptions, RingpopRing } from "./ringpop-ring.js";
