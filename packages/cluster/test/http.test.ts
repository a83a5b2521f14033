import { createServer, request } from "node:http";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import express from "express";
import { describe, expect, test } from "vitest";
import { create, gate, keyOf, listen, SECRET, startAll, until } from "./helpers.js";

/** Two members that run the same listener. Requests enter at `a`. */
async function setUp(build, options = {}) {
  const [a, b] = await startAll(["a", "b"], { secret: SECRET, ...options });
  const [listener] = [a, b].map((cluster) => {
    const listener = build((...args) => handleOrForward(...args), cluster.self.id);
    const handleOrForward = cluster.routeHttp(listener);
    return listener;
  });
  const origin = `http://${await listen(createServer(listener))}`;
  return { a, b, origin, local: keyOf(a, "a"), remote: keyOf(a, "b") };
}

/** A node:http listener whose key is the path. */
const plain = (respond, options) => (handleOrForward, id) => (req, res) =>
  handleOrForward(req.url.slice(1).split("?")[0], req, res, options) && respond(req, res, id);

describe("node:http", () => {
  test("a forwarded request and its response are as a local one's", async () => {
    const { origin, local, remote } = await setUp(
      plain(async (req, res, id) => {
        const { method, url, headers, socket } = req;
        res.writeHead(201, { "set-cookie": ["a=1", "b=2"], "x-member": id });
        res.end(
          JSON.stringify([
            method,
            url,
            headers["x-user"],
            headers.host,
            socket.remoteAddress,
            await text(req),
          ]),
        );
      }),
    );
    for (const [key, id] of [
      [local, "a"],
      [remote, "b"],
    ]) {
      for (const body of ["héllo", new Blob(["héllo"]).stream()]) {
        const init = { method: "PUT", headers: { "x-user": "zoë" }, body, duplex: "half" };
        const response = await fetch(`${origin}/${key}?q=%20`, init);
        expect([response.status, response.headers.get("x-member")]).toEqual([201, id]);
        expect(response.headers.getSetCookie()).toEqual(["a=1", "b=2"]);
        expect(await response.json()).toEqual([
          "PUT",
          `/${key}?q=%20`,
          "zoë",
          origin.slice(7),
          "127.0.0.1",
          "héllo",
        ]);
      }
    }
  });

  test("HEAD, 204 and a large binary body pass", async () => {
    const large = Buffer.alloc(1_000_000, 0xfe);
    const { origin, remote } = await setUp(
      plain((req, res) =>
        res
          .writeHead(
            req.method === "DELETE" ? 204 : 200,
            req.method === "DELETE" ? {} : { "content-length": large.length },
          )
          .end(large),
      ),
    );
    const url = `${origin}/${remote}`;
    expect((await fetch(url, { method: "HEAD" })).headers.get("content-length")).toBe("1000000");
    expect((await fetch(url, { method: "DELETE" })).status).toBe(204);
    expect(large.equals(Buffer.from(await (await fetch(url)).arrayBuffer()))).toBe(true);
  });

  test("a body that was read to find the key can be passed along", async () => {
    const { origin, remote } = await setUp((handleOrForward, id) => async (req, res) => {
      const body = await text(req);
      if (handleOrForward(body, req, res, req.url === "/given" ? { body } : {})) res.end(`${id} ${body}`);
    });
    const post = (path) => fetch(`${origin}/${path}`, { method: "POST", body: remote });
    expect(await (await post("given")).text()).toBe(`b ${remote}`);
    expect(await (await post("lost")).json()).toEqual({ code: "INVALID_PAYLOAD" });
  });

  test.each([
    ["throws", () => JSON.parse("{"), 500],
    ["destroys the response", (_req, res) => res.destroy(), 500],
    ["answers with too much", (_req, res) => res.end(Buffer.alloc(5000)), 500],
    ["never answers", () => {}, 504],
  ])("an owner that %s gives an error status, and nothing keeps running", async (_what, respond, status) => {
    const options = status === 504 ? { timeoutMs: 200 } : {};
    const { b, origin, remote } = await setUp(plain(respond, options), { limits: { messageBytes: 2048 } });
    expect((await fetch(`${origin}/${remote}`)).status).toBe(status);
    await until(() => expect(b.stats().gauges.handlersRunning).toBe(0));
  });

  test("what cannot be forwarded gets a status and a code, and no address", async () => {
    const respond = plain((_req, res) => res.end(), { retries: 0 });
    const { b, origin, remote } = await setUp(respond, { limits: { messageBytes: 2048 } });
    const answer = async (...args) => fetch(...args).then(async (res) => [res.status, await res.json()]);
    const tooLarge = [413, { code: "LIMIT_EXCEEDED" }];
    expect(await answer(`${origin}/${remote}`, { method: "POST", body: "x".repeat(3000) })).toEqual(tooLarge);
    expect(await answer(`${origin}/${"k".repeat(5000)}`)).toEqual(tooLarge);
    await b.stop();
    expect(await answer(`${origin}/${remote}`)).toEqual([503, { code: "UNREACHABLE" }]);

    const handleOrForward = create().routeHttp(() => {});
    const early = await listen(createServer((req, res) => handleOrForward("key", req, res)));
    expect(await answer(`http://${early}`)).toEqual([503, { code: "NOT_STARTED" }]);
  });

  test("a client that goes away in mid-body reaches no owner", async () => {
    const entered = gate();
    const { a, b, origin, remote } = await setUp((handleOrForward) => (req, res) => {
      entered.open(handleOrForward(req.url.slice(1), req, res));
    });
    const outgoing = request(`${origin}/${remote}`, { method: "POST", headers: { "content-length": 100 } });
    outgoing.on("error", () => {}).write("half");
    await entered.opened;
    outgoing.destroy();
    await a.leave();
    expect(b.stats().counters.requestsHandled).toBe(0);
  });

  test("a leave waits for a response that is being written here, and forwards new requests", async () => {
    const held = gate();
    const { a, origin, local } = await setUp(
      plain(async (_req, res, id) => res.end(id === "a" ? await held.opened : id)),
    );
    const slow = fetch(`${origin}/${local}`);
    await until(() => expect(a.stats().gauges.handlersRunning).toBe(1));
    const leaving = a.leave();
    await until(() => expect(a.count()).toBe(1));
    expect(await (await fetch(`${origin}/${local}`)).text()).toBe("b");
    held.open("a");
    expect(await (await slow).text()).toBe("a");
    await leaving;
  });
});

describe("Express", () => {
  const build = (handleOrForward, id) => {
    const rooms = express.Router().post("/:room", (req, res) => {
      if (!handleOrForward(req.params.room, req, res)) return;
      req.setTimeout(5000);
      res.json({ id, body: req.body, query: req.query, ip: req.ip });
    });
    const parsers = [express.json(), express.text(), express.raw(), express.urlencoded()];
    return express().use(parsers).use("/rooms", rooms);
  };

  test.each([
    ["JSON", { "content-type": "application/json" }, '{ "a": ["é", 1] }'],
    ["gzipped JSON", { "content-type": "application/json", "content-encoding": "gzip" }, gzipSync('{"a":1}')],
    ["Latin-1 text", { "content-type": "text/plain; charset=latin1" }, Buffer.from("é", "latin1")],
    ["bytes", { "content-type": "application/octet-stream" }, Buffer.from([0, 255])],
    ["a form", { "content-type": "application/x-www-form-urlencoded" }, "a=1&a=2&b=%C3%A9+x"],
    ["an unparsed type", { "content-type": "image/png" }, "png"],
    ["nothing", {}, undefined],
  ])("a mounted route behind body parsers sees %s as it would locally", async (_what, headers, body) => {
    const { origin, local, remote } = await setUp(build);
    const post = (key) => fetch(`${origin}/rooms/${key}?page=2`, { method: "POST", headers, body });
    const [here, there] = [await post(local), await post(remote)];
    expect(await there.json()).toEqual({ ...(await here.json()), id: "b" });
    expect(there.headers.get("x-powered-by")).toBe("Express");
  });
});
