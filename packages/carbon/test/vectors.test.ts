import { describeVectors } from "@ringside/testkit";
import { CarbonJumpRing, CarbonRing } from "../src/index.js";

for (const name of ["carbon", "carbon-c-relay", "carbon-buckytools"]) describeVectors(name, CarbonRing);
for (const name of ["jump-carbon-c-relay", "jump-buckytools"]) describeVectors(name, CarbonJumpRing);
