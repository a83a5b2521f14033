import { connect, type Socket } from "node:net";
import { ClusterError } from "../error.js";
import { ENVELOPE_BYTES } from "./frame.js";
import { tooLarge } from "./payload.js";
import { IDLE_MS } from "./protocol.js";

export interface HttpReply {
  readonly status: number;
  readonly body: Buffer;
}

interface ReplyHead {
  readonly status: number;
  readonly bodyAt: number;
  readonly end: number;
  readonly isLast: boolean;
}

const MAX_HEAD_BYTES = 16_384;

/**
 * The calling side of the little HTTP/1.1 that members speak: one POST at a time, answered with a declared
 * length. Through the client of node:http, forwarding is about half as fast.
 */
export class HttpSocket {
  readonly socket: Socket;
  private readonly address: string;
  private readonly messageBytes: number;
  private pending: { resolve(reply: HttpReply): void; reject(error: unknown): void } | undefined;
  private head: ReplyHead | undefined;
  private chunks: Buffer[] = [];
  private size = 0;

  constructor(address: string, target: { host: string; port: number }, messageBytes: number) {
    this.address = address;
    this.messageBytes = messageBytes;
    this.socket = connect({ ...target, noDelay: true, timeout: IDLE_MS });
    this.socket.on("error", (error) => this.pending?.reject(error));
    this.socket.on("close", () => this.pending?.reject(new Error("it closed")));
    this.socket.on("data", (chunk) => {
      try {
        this.read(chunk);
      } catch (error) {
        this.socket.destroy(error as Error);
      }
    });
  }

  /** A reply with any status but 200 has an empty body, and ends the connection. */
  post(path: string, body: Buffer): Promise<HttpReply> {
    return new Promise((resolve, reject) => {
      if (this.socket.destroyed) throw new Error("it closed");
      this.pending = { resolve, reject };
      const head = `POST ${path} HTTP/1.1\r\nhost: ${this.address}\r\ncontent-length: ${body.length}\r\n\r\n`;
      this.socket.write(head + body.toString("latin1"), "latin1");
    });
  }

  private read(chunk: Buffer): void {
    const { pending } = this;
    if (pending === undefined) throw this.malformed();
    this.chunks.push(chunk);
    this.size += chunk.length;
    this.head ??= this.readHead(this.received());
    if (this.head === undefined || this.size < this.head.end) return;
    const { status, bodyAt, end, isLast } = this.head;
    const body = this.received().subarray(bodyAt, end);
    if (isLast || this.size > end) this.socket.destroy();
    this.pending = this.head = undefined;
    this.chunks = [];
    this.size = 0;
    pending.resolve({ status, body });
  }

  private received(): Buffer {
    if (this.chunks.length > 1) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0];
  }

  private readHead(bytes: Buffer): ReplyHead | undefined {
    const bodyAt = bytes.indexOf("\r\n\r\n", 0, "latin1") + 4;
    if (bodyAt < 4 && bytes.length <= MAX_HEAD_BYTES) return undefined;
    if (bodyAt < 4 || bodyAt > MAX_HEAD_BYTES) throw this.malformed();
    const text = bytes.toString("latin1", 0, bodyAt);
    const status = Number(/^HTTP\/1\.1 (\d{3})\s/.exec(text)?.[1]);
    if (Number.isNaN(status)) throw this.malformed();
    if (status !== 200) return { status, bodyAt, end: bodyAt, isLast: true };
    const length = Number(/\r\ncontent-length: *(\d+)\r/i.exec(text)?.[1]);
    if (Number.isNaN(length)) throw this.malformed();
    if (length > this.messageBytes + ENVELOPE_BYTES) throw tooLarge(this.messageBytes);
    return { status, bodyAt, end: bodyAt + length, isLast: /\r\nconnection: *close\r/i.test(text) };
  }

  private malformed(): ClusterError {
    return new ClusterError("BAD_MESSAGE", `${this.address} does not answer as a member does.`);
  }
}
