import { show } from "@ringside/core/extend";
import { byteCharacter, type FileKey, keyOfText } from "../../text/byte-text.js";
import { BadLine, type Format } from "./format.js";

const ITEM = /^key=(\S+) exp=.* size=(\d+)(?:\s|$)/;
const REFUSAL = /^(BUSY|BADCLASS|NOTSTARTED|(CLIENT_|SERVER_)?ERROR)\b/;

/** What memcached answers to `lru_crawler metadump all`. The dumps of several servers may be joined. */
export const metadump: Format = {
  description: "a metadump of memcached",
  resembles: (line) => ITEM.test(line),
  reader: () => (line) => {
    const item = ITEM.exec(line);
    if (item) return { key: unescaped(item[1]), size: Number(item[2]) };
    if (/^(END)?$/.test(line.trim())) return undefined;
    if (REFUSAL.test(line))
      throw new BadLine(`memcached answered ${show(line)} in place of a dump. Ask again.`);
    throw new BadLine(`${show(line)} is no line of a metadump, which has key=, exp= and size=.`);
  },
};

function unescaped(key: string): FileKey {
  try {
    return decodeURIComponent(key);
  } catch {
    if (/%(?![\da-f]{2})/i.test(key)) throw new BadLine(`key ${show(key)} has a % with no two hex digits.`);
    return keyOfText(key.replace(/%(..)/g, (_, hex: string) => byteCharacter(Number.parseInt(hex, 16))));
  }
}
