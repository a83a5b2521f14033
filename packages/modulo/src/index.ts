export { modulo } from "./modulo.js";
export { type ModuloOptions, ModuloRing } from "./modulo-ring.js";
