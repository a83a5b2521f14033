import { xorshift } from "@ringside/jump";
import { describeContract, describePinned, describeVectors } from "@ringside/testkit";
import loadXxhash from "xxhash-wasm";
import { GoRendezvousRing } from "../src/go-rendezvous/index.js";
import { scoreModel } from "./support/models.js";

const { h64 } = await loadXxhash();

describeContract("GoRendezvousRing", GoRendezvousRing, {
  model: scoreModel(({ id }, key) => xorshift(h64(key) ^ h64(id))),
});
describeVectors("go-rendezvous", GoRendezvousRing);
describePinned("go-rendezvous", GoRendezvousRing);
