export { gossip } from "./gossip.js";
export type { GossipOptions, Seeds } from "./options.js";
