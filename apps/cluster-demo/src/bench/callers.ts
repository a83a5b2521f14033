import { Agent, request } from "node:http";
import { startMember } from "./members.js";

export interface Caller {
  call(payload: object): Promise<unknown>;
  close(): unknown;
}

/** The least that a JSON call over node:http can do: no timeout, retry, check or limit. */
export function plainCaller(port: number): Caller {
  const agent = new Agent({ keepAlive: true });
  const call = (payload: object): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const outgoing = request({ host: "127.0.0.1", port, method: "POST", agent }, (response) => {
        const chunks: Buffer[] = [];
        response.on("data", (chunk) => chunks.push(chunk));
        response.on("end", () => resolve(JSON.parse(Buffer.concat(chunks).toString())));
      });
      outgoing.on("error", reject).end(JSON.stringify(payload));
    });
  return { call, close: () => agent.destroy() };
}

/** Uses only keys that the other process owns, so that every request is looked up and forwarded. */
export async function clusterCaller(seed: string, secret: string | undefined): Promise<Caller> {
  const cluster = await startMember("caller", [seed], secret);
  const keys = Array.from({ length: 2000 }, (_, i) => `room-${i}`).filter((key) => !cluster.owns(key));
  let next = 0;
  return {
    call: (payload) => cluster.request(keys[next++ % keys.length], "echo", payload),
    close: () => cluster.stop(),
  };
}
