export { jumpPlacement } from "./jump-placement.js";
export { xorshiftHalves } from "./kernel.js";
