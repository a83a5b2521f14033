export { type VirtualNodeOptions, VirtualNodeRing } from "./virtual-node-ring.js";
