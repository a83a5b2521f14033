export type { VacantBucket } from "./bucket-layout.js";
export { jump, xorshift } from "./functions.js";
export { JumpRing } from "./jump-ring.js";
