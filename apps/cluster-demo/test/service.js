// A web service as docs/cluster-deploying.md has it for pm2. With WORKERS set, it forks itself by node:cluster instead.
import workers from "node:cluster";
import { once } from "node:events";
import { createServer } from "node:http";
import { Cluster } from "@ringside/cluster";
import { gossip } from "@ringside/gossip";

const { WORKERS, WEB_PORT, PORTS, SEED } = process.env;
setTimeout(() => process.exit(1), 120_000).unref();

if (WORKERS && workers.isPrimary) {
  for (let i = 0; i < Number(WORKERS); i++) workers.fork();
} else {
  const ports = PORTS?.split(",").map(Number);
  const seeds = ports?.map((port) => `127.0.0.1:${port}`) ?? [SEED];
  const cluster = new Cluster({ app: "service", port: ports, membership: gossip({ seeds }) });
  const listener = (req, res) => {
    if (handleOrForward(req.url, req, res)) res.end(JSON.stringify({ pid: process.pid }));
  };
  const handleOrForward = cluster.routeHttp(listener);
  await cluster.start();
  const server = createServer(listener).listen(Number(WEB_PORT), "127.0.0.1", () => process.send("ready"));

  process.once("SIGINT", async () => {
    await once(server.close(), "close");
    await cluster.leave();
    process.exit();
  });
}
