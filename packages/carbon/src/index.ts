export { type CarbonJumpOptions, CarbonJumpRing } from "./carbon-jump-ring.js";
export { type CarbonOptions, CarbonRing } from "./carbon-ring.js";
