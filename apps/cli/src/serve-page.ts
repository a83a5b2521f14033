import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import sirv from "sirv";

const LOOPBACK = "127.0.0.1";
// Any other name is a site that has pointed its DNS at this machine. The port may be a tunnel's.
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;

const HEADERS = {
  "Content-Security-Policy": [
    "default-src 'self'",
    "script-src 'self' 'wasm-unsafe-eval'",
    "style-src 'self' 'unsafe-inline'",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; "),
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "no-referrer",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-cache",
};

/** Serves a folder to this machine alone, and returns its address. */
export async function servePage(folder: string, port: number): Promise<string> {
  // It lists the files once and looks requests up in that list, so no path can lead out of the folder.
  const serveFile = sirv(folder);
  const server = createServer((request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    const refuse = (status: number, text: string, headers = {}): void => {
      response.writeHead(status, { "Content-Type": "text/plain", ...headers }).end(`${text}\n`);
    };
    if (!OWN_HOST.test(request.headers.host ?? "")) return refuse(403, `Open this page as ${LOOPBACK}.`);
    if (request.method !== "GET" && request.method !== "HEAD") {
      return refuse(405, "Only GET and HEAD are served.", { Allow: "GET, HEAD" });
    }
    // The page needs no ranges, and a malformed one makes the file server throw.
    delete request.headers.range;
    serveFile(request, response, () => refuse(404, "Not found."));
  });
  await once(server.listen(port, LOOPBACK), "listening");
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
}
