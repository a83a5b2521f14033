export { type KetamaOptions, KetamaRing } from "./ketama-ring.js";
