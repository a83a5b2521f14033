import { once } from "node:events";
import { type IncomingMessage, type RequestOptions, request } from "node:http";
import { expect, test } from "vitest";
import { run, start, textOf } from "./command.js";

async function serve() {
  const [line] = await once(start("ui --port 0 --json").stdout, "data");
  const url = new URL(JSON.parse(`${line}`).url);
  async function get(path: string, options: RequestOptions = {}) {
    const sent = request({ host: url.hostname, port: url.port, path, ...options }).end();
    const [response] = (await once(sent, "response")) as [IncomingMessage];
    return { status: response.statusCode, headers: response.headers, body: await textOf(response) };
  }
  return { url, get };
}

test("the page and its script are served on loopback, under a policy of their own origin", async () => {
  const { url, get } = await serve();
  expect(url.hostname).toBe("127.0.0.1");
  const page = await get("/?nodes=a");
  expect(page.body).toContain("<title>Ringside");
  expect(page.headers["content-security-policy"]).toContain(
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval';",
  );
  const script = await get(`${/src="\.(.*?\.js)"/.exec(page.body)?.[1]}`);
  expect([script.status, script.headers["content-type"]]).toEqual([200, "text/javascript"]);
});

test("nothing outside the page is served, and no bad request stops the server", async () => {
  const { get } = await serve();
  const paths = [
    "/../ringside.js",
    "/%2e%2e/ringside.js",
    "/..%2fringside.js",
    "/%",
    "/%00",
    "/__proto__",
    "constructor",
  ];
  for (const path of paths) expect([400, 404]).toContain((await get(path)).status);
  expect((await get("/", { method: "POST" })).status).toBe(405);
  expect((await get("/", { headers: { range: "bytes=9-1" } })).status).toBe(200);
});

test("only this machine's own names are answered", async () => {
  const { url, get } = await serve();
  const statusFor = async (host: string) => (await get("/", { headers: { host } })).status;
  expect(await statusFor(`localhost:${url.port}`)).toBe(200);
  expect(await statusFor(`localhost.example.test:${url.port}`)).toBe(403);
});

test("a port in use is a clear error", async () => {
  const { port } = (await serve()).url;
  expect(await run(`ui --port ${port}`)).toEqual({
    status: 1,
    stdout: "",
    stderr: `error: Cannot listen on port ${port}: it is in use. Choose another with --port; 0 is any free one.\n`,
  });
});
