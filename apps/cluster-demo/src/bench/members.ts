import { Cluster } from "@ringside/cluster";
import { gossip } from "@ringside/gossip";

/** What every variant answers, so that they differ only in how it travels. */
export function answer(payload: unknown): object {
  return { ok: true, payload };
}

export async function startMember(id: string, seeds: string[], secret: string | undefined): Promise<Cluster> {
  const cluster = new Cluster({ app: "bench", id, secret, membership: gossip({ seeds }) });
  cluster.handle("echo", answer);
  await cluster.start();
  return cluster;
}
