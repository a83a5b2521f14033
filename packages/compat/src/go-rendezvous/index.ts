export { GoRendezvousRing } from "./go-rendezvous-ring.js";
