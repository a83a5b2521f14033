export { type RendezvousOptions, RendezvousRing } from "./rendezvous-ring.js";
