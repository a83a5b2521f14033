import { compress } from "./md5-compress.js";
import { borrowBytes, type HashInput } from "./utf8.js";

const block = new Int32Array(16);

/**
 * MD5, written to `words` as the digest's four little-endian 32-bit words.
 * It allocates nothing for bytes, or for text of up to 1,024 characters.
 */
export function md5Into(input: HashInput, words: Int32Array): void {
  const { bytes, length } = borrowBytes(input);
  words[0] = 0x67452301;
  words[1] = 0xefcdab89;
  words[2] = 0x98badcfe;
  words[3] = 0x10325476;

  let filled = 0;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    block[filled++] = bytes[i] | (bytes[i + 1] << 8) | (bytes[i + 2] << 16) | (bytes[i + 3] << 24);
    if (filled === 16) {
      compress(words, block);
      filled = 0;
    }
  }

  // RFC 1321, sections 3.1 and 3.2: a one bit, zeros, and the length in bits as the last two words.
  let tail = 0x80;
  for (let last = length - 1; last >= i; last--) tail = (tail << 8) | bytes[last];
  block[filled++] = tail;
  if (filled > 14) {
    if (filled === 15) block[15] = 0;
    compress(words, block);
    filled = 0;
  }
  while (filled < 14) block[filled++] = 0;
  block[14] = length << 3;
  block[15] = length / 2 ** 29;
  compress(words, block);
}
