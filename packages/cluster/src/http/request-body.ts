import type { IncomingMessage } from "node:http";
import { stringify } from "node:querystring";
import { ClusterError } from "../error.js";
import { checkDeclaredLength, readBody } from "../wire/read-body.js";
import { endToEndHeaders, type Header, without } from "./tunnel.js";

/**
 * A request's body, with headers that describe it. If a body parser has been there first, the body is written
 * again from what it left in `request.body`.
 */
export async function recoverBody(
  request: IncomingMessage & { body?: unknown },
  given: string | Uint8Array | undefined,
  limit: number,
): Promise<{ headers: Header[]; body: Buffer }> {
  let headers = without(endToEndHeaders(request.rawHeaders), ["content-length"]);
  const {
    "content-length": length = "0",
    "transfer-encoding": chunked,
    "content-type": type,
  } = request.headers;
  let body: Buffer;
  if (given !== undefined) {
    body = Buffer.from(given);
  } else if (length === "0" && chunked === undefined) {
    body = Buffer.alloc(0);
  } else if (!request.readableDidRead && !request.readableEnded && request.readableEncoding === null) {
    checkDeclaredLength(request, limit);
    body = await readBody(request, limit);
  } else {
    // The parser has undone any compression, and text is now UTF-8.
    headers = without(headers, ["content-encoding"]);
    const written = rewrite(request.body, type ?? "");
    if (typeof written === "string" && type !== undefined) {
      const utf8 = type.replace(/charset=[^;]*/i, "charset=utf-8");
      headers = [...without(headers, ["content-type"]), ["content-type", utf8]];
    }
    body = Buffer.from(written);
  }
  const hasLength = body.length > 0 || !["GET", "HEAD"].includes(request.method ?? "");
  return { headers: hasLength ? [...headers, ["content-length", `${body.length}`]] : headers, body };
}

function rewrite(parsed: unknown, type: string): string | Uint8Array {
  if (parsed instanceof Uint8Array) return parsed;
  if (parsed !== undefined && /^[^;]*[/+]json\s*(;|$)/i.test(type)) return JSON.stringify(parsed);
  if (typeof parsed === "string") return parsed;
  if (/^application\/x-www-form-urlencoded/i.test(type) && isFlatForm(parsed)) return stringify(parsed);
  throw new ClusterError(
    "INVALID_PAYLOAD",
    "The request's body has been read and cannot be rebuilt. Call handleOrForward before the body parser, or pass it the body.",
  );
}

function isFlatForm(value: unknown): value is Record<string, string | string[]> {
  if (typeof value !== "object" || value === null) return false;
  const isText = (item: unknown): boolean => typeof item === "string";
  // A list of one would come back as a plain value.
  const isList = (item: unknown): boolean => Array.isArray(item) && item.length > 1 && item.every(isText);
  return Object.values(value).every((item) => isText(item) || isList(item));
}
