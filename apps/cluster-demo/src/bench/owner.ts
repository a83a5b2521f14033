// The process that answers: a plain HTTP server, a member with no secret, and a member with one.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { answer, startMember } from "./members.js";

export interface OwnerAddresses {
  plainPort: number;
  open: string;
  signed: string;
}

process.on("disconnect", () => process.exit());

const plain = createServer((request, response) => {
  const chunks: Buffer[] = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", () => response.end(JSON.stringify(answer(JSON.parse(Buffer.concat(chunks).toString())))));
});
await once(plain.listen(0, "127.0.0.1"), "listening");

const addresses: OwnerAddresses = {
  plainPort: (plain.address() as AddressInfo).port,
  open: (await startMember("owner", [], undefined)).self.address,
  signed: (await startMember("owner", [], process.env.BENCH_SECRET)).self.address,
};
process.send?.(addresses);
