export { type KrakenOptions, KrakenRing } from "./kraken-ring.js";
