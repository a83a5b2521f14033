// A proxy that puts every WebSocket of a room on the same chat server. The path is the room: ws://proxy/lobby.
//   npm install @ringside/hrw @ringside/routing
//
// Failover alone would split a room: after a restart, newcomers reach its owner while the others are still on the
// stand-in. So when a room's server changes, the proxy cuts those who are left behind, and they connect again.
//
// It assumes one proxy, and clients that reconnect. What is said while a client is away does not reach it. Several
// proxies could disagree about a server's health: for that, see "WebSockets and streams" in docs/cluster-http.md.
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { pipeline } from "node:stream";
import { RendezvousRing } from "@ringside/hrw";
import { Failover } from "@ringside/routing";

/** @param servers Each as `{ host, port }`. Call `listen` on the result. */
export function createRoomProxy(servers, { timeout = 2000, coolDown = 5000 } = {}) {
  const ring = new RendezvousRing(
    servers.map(({ host, port }) => ({ id: `${host}:${port}`, data: { host, port } })),
  );
  const failover = new Failover(ring, { timeout, coolDown });
  const rooms = new Map();

  function enter(name, server, client) {
    if (rooms.get(name)?.server !== server) {
      for (const other of rooms.get(name)?.clients ?? []) other.destroy();
      rooms.set(name, { server, clients: new Set() });
    }
    const room = rooms.get(name);
    room.clients.add(client);
    client.on("close", () => {
      room.clients.delete(client);
      if (room.clients.size === 0 && rooms.get(name) === room) rooms.delete(name);
    });
  }

  const proxy = createServer((_, response) => response.writeHead(426).end());
  return proxy.on("upgrade", async (request, client, head) => {
    client.on("error", () => client.destroy());
    const [room] = request.url.split("?");
    try {
      const [server, upstream] = await failover.call(room, async (node, { signal }) => {
        const socket = connect({ ...node.data, noDelay: true, signal });
        await once(socket, "connect");
        return [node.id, socket];
      });
      if (client.destroyed) return upstream.destroy();
      enter(room, server, client);
      const headers = request.rawHeaders.map((text, i) => (i % 2 === 0 ? `${text}: ` : `${text}\r\n`));
      upstream.write(`GET ${request.url} HTTP/1.1\r\n${headers.join("")}\r\n`, "latin1");
      upstream.write(head);
      pipeline(client, upstream, client, () => {
        client.destroy();
        upstream.destroy();
      });
    } catch {
      client.end("HTTP/1.1 502 Bad Gateway\r\n\r\n", () => client.destroy());
    }
  });
}
