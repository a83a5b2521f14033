import { createHmac, createSecretKey, type KeyObject, randomBytes, timingSafeEqual } from "node:crypto";
import { TAG_BYTES } from "./frame.js";

const NO_TAG = Buffer.alloc(TAG_BYTES);

export function createNonce(): string {
  return randomBytes(16).toString("hex");
}

/**
 * Authenticates the frames of one connection. The key comes from the secret and a nonce of each side, and a
 * tag covers the frame's position among the requests and replies. So a frame is valid once, in one place:
 * refusing replays takes neither a clock nor a memory of messages. With no secret, every tag is zeros.
 */
export class Seal {
  private readonly key: KeyObject | undefined;
  private position = 0;

  constructor(secret: string | undefined, nonces = "") {
    if (secret === undefined) return;
    this.key = createSecretKey(createHmac("sha256", secret).update(`ringside/1 ${nonces}`).digest());
  }

  sign(frame: Buffer): Buffer {
    if (this.key !== undefined) frame.write(this.nextTag(this.key, frame), "latin1");
    return frame;
  }

  verify(frame: Buffer): boolean {
    if (frame.length < TAG_BYTES) return false;
    if (this.key === undefined) return NO_TAG.compare(frame, 0, TAG_BYTES) === 0;
    const given = Buffer.from(frame.subarray(0, TAG_BYTES));
    const expected = Buffer.from(this.nextTag(this.key, frame), "latin1");
    frame.set(given);
    return timingSafeEqual(given, expected);
  }

  /** The position stands where the tag will be, so that one pass hashes both it and the frame. */
  private nextTag(key: KeyObject, frame: Buffer): string {
    frame.fill(0, 0, TAG_BYTES).writeDoubleBE(this.position++);
    // A Buffer as the result would cost half as much again.
    return createHmac("sha256", key).update(frame).digest("binary");
  }
}
