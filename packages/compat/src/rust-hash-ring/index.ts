export { RustHashRing, type RustHashRingOptions } from "./rust-hash-ring.js";
