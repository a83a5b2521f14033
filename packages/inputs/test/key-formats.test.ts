import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type KeyFileOptions, keyText, readKeys, readPlacements } from "../src/index.js";
import { inChunks, SAVED_FORMS, utf8 } from "./saved-forms.js";

const bytes = (text: string) => Uint8Array.from(Buffer.from(text, "latin1"));
const item = (key: string, size: number) => `key=${key} exp=-1 la=1 cas=1 fetch=no cls=1 size=${size}`;

async function read(input, options: Partial<KeyFileOptions> = {}, reader = readKeys) {
  const all = { keys: [], sizes: [], nodes: [], notes: [] };
  const chunks = typeof input === "string" ? [utf8(input)] : input;
  for await (const batch of reader(chunks, {
    name: "f",
    onNote: (note) => all.notes.push(note),
    ...options,
  })) {
    for (const [name, list] of Object.entries(batch)) all[name] = all[name].concat(list);
  }
  return all;
}

const FILES: [Partial<KeyFileOptions>, string, unknown[], number[]?][] = [
  [
    { format: "jsonl" },
    '{"key":"é\\n","size":1}\n"bare"\n7\n"\\udcff"\n',
    ["é\n", "bare", "7", bytes("\xff")],
  ],
  [
    { format: "jsonl", column: "k", sizeColumn: "n" },
    '{"k":"a","n":10}\n{"n":"0","k":2}\n',
    ["a", "2"],
    [10, 0],
  ],
  [
    { format: "metadump" },
    `${item("user%3A%C3%A9+", 68)}\nEND\n \n${item("%FF", 70)} flags=0\nEND\n`,
    ["user:é+", bytes("\xff")],
    [68, 70],
  ],
  [{ format: "redis" }, '"caf\\xc3\\xa9"\n"a\\"\\\\\\n\\xff"\n""\n', ["café", bytes('a"\\\n\xff'), ""]],
  [{ format: "redis" }, ' 9) "a b"\n10) "c"\n', ["a b", "c"]],
  [{ format: "redis" }, 'a\\n\n"b"\n', ["a\\n", '"b"']],
  [
    { format: "whisper" },
    "whisper/a/b.wsp\n/opt/graphite/storage/whisper/c/whisper/d.wsp\n",
    ["a.b", "c.whisper.d"],
  ],
  [
    { format: "whisper" },
    "./a/whisper/b.wsp\n./_tagged/eff/aae/a_DOT_b;k=v.wsp\n",
    ["a.whisper.b", "a.b;k=v"],
  ],
  [
    { format: "whisper", column: "2", sizeColumn: "1" },
    "512\t./a/b.wsp\n28\t./c.wsp\n",
    ["a.b", "c"],
    [512, 28],
  ],
  [{ column: "key", sizeColumn: "bytes" }, "Bytes;Key\n1.0E+01;a\n 20.0 ;b\n", ["a", "b"], [10, 20]],
];

test.each(FILES)("%j reads %j, however it was saved", async (options, text, keys, sizes = []) => {
  for (const save of Object.values(SAVED_FORMS)) {
    expect(await read(inChunks(save(text), 5), options)).toMatchObject({ keys, sizes, notes: [] });
  }
});

test.each<[Partial<KeyFileOptions>, string, string]>([
  [{ format: "jsonl" }, '"a"\n\n{"id":1}', 'line 3: it has no field "key". Name one of "id"'],
  [{ format: "jsonl" }, '["a","b"]', "jq -c"],
  [{ format: "jsonl" }, '{"key":12345678901234567890}', "Write it in quotes"],
  [{ format: "jsonl" }, '{"key":', "not one whole JSON value"],
  [{ format: "metadump" }, "BUSY currently processing crawler request", "Ask again"],
  [{ format: "metadump" }, `${item("a", 1)}\nkey=b exp=-1 la`, "line 2"],
  [{ format: "metadump" }, item("a%2", 1), "two hex digits"],
  [{ format: "redis" }, '"a"\nb', "line 2"],
  [{ format: "redis" }, '"a","b"', "not one key in quotes"],
  [{ format: "whisper" }, "/data/a/b.wsp", "where its metric starts"],
  [{ format: "whisper" }, "whisper/a.wsp\nb.wsp", "line 2"],
  [{ format: "whisper" }, "./a", "no .wsp file"],
  [{ format: "whisper" }, "../a.wsp", "no path that carbon makes"],
  [{ format: "whisper" }, "./_tagged/eff/aae/effaae01.wsp", "only the hash"],
  [{ sizeColumn: "n" }, "a", "--key-column"],
  [{ column: "key", sizeColumn: "n" }, "key,size\na,1", 'no column "n"'],
  [{ column: "key", sizeColumn: "n" }, "key;n\na;1\nb;1.024", 'line 3: size "1.024" is not a whole number'],
  [{ column: "key" }, `${"A title\n".repeat(20)}key\na`, "the limit is 19 lines"],
])("%j refuses %j", async (options, text, message) => {
  await expect(read(text, options)).rejects.toThrow(message);
});

test.each([
  [item("a", 1), "--key-format metadump"],
  ["whisper/a/b.wsp", "--key-format whisper"],
  ['{"key":"a"}', "--key-format jsonl"],
  ['"a"', "--key-format redis"],
  ['["a","b"]', "a JSON array"],
  ["key,size", "--key-column"],
  ['::1 - - [20/Dec/2026:02:45:37 +0000] "GET /a HTTP/1.1" 200 2', "an access log"],
  ["a.b.c 1.5 1700000000", "metrics with values"],
])("the plain line %j stays a key, with a note", async (line, advice) => {
  expect(await read(`${line}\n${line}\n`)).toMatchObject({
    keys: [line, line],
    notes: [expect.stringContaining(advice)],
  });
});

test.each(["{user:1}:cart", "[a]", "a,b", "key-1", "/a/b.png"])(
  "the plain line %j gets no note",
  async (line) => {
    expect((await read(line)).notes).toEqual([]);
  },
);

test("a table's last row that looks like its sum stays a key, with a note", async () => {
  const options = { column: "key", sizeColumn: "size" };
  expect(await read("key,size\na,1\nb,2\nTotal,3\n", options)).toMatchObject({
    keys: ["a", "b", "Total"],
    notes: [expect.stringContaining('"Total" is a key')],
  });
  expect((await read("key,size\ntotal,1\nb,2\n", options)).notes).toEqual([]);
});

test("a whisper path that shows no root is read whole, with a note", async () => {
  expect(await read("data/a.wsp", { format: "whisper" })).toMatchObject({
    keys: ["data.a"],
    notes: [expect.stringContaining('"data.a"')],
  });
});

test("raw keys of Redis are their bytes, and those that are UTF-8 are text", async () => {
  const { keys } = await read([bytes("caf\xc3\xa9\nbin\xff\x01\na\0b\n")], { format: "redis" });
  expect(keys).toEqual(["café", bytes("bin\xff\x01"), "a\0b"]);
});

test("a CRLF within quotes is part of the key", async () => {
  expect((await read('key,n\r\n"a\r\nb",1\r\n', { column: "key" })).keys).toEqual(["a\r\nb"]);
});

describe("gzip", () => {
  const KEYS = Array.from({ length: 5000 }, (_, i) => `key-${i * i}`);
  const PACKED = gzipSync(`${KEYS.join("\n")}\n`);

  test.each([1, 1000, PACKED.length, 1e6])("joined files are unpacked, in chunks of %i", async (size) => {
    expect((await read(inChunks(Buffer.concat([PACKED, PACKED]), size))).keys).toEqual([...KEYS, ...KEYS]);
  });

  test.each([
    [PACKED.subarray(0, -1), "cut short"],
    [PACKED.with(-6, PACKED.at(-6) ^ 1), "damaged"],
    [Buffer.concat([PACKED, utf8("more\n")]), "damaged"],
    [bytes("\xfd7zXZ\0\0\x04"), "compressed with xz"],
    [bytes("BZh91AY&SY\xff"), "compressed with bzip2"],
    [bytes("\x28\xb5\x2f\xfd"), "compressed with zstd"],
  ])("case %# is refused", async (file, message) => {
    await expect(read([file])).rejects.toThrow(message);
  });
});

describe("placements", () => {
  const place = (text: string, options = {}) => read(text, options, readPlacements);

  test("a line has a key and its nodes, each perhaps a JSON string", async () => {
    expect(await place('a b\tn1\r\n\n"x\\ty"\t"n\\"2"\tn3\n""\tn1')).toMatchObject({
      keys: ["a b", "x\ty", ""],
      nodes: [["n1"], ['n"2', "n3"], ["n1"]],
    });
  });

  test("any bytes come back from the way that they are printed", async () => {
    const property = fc.asyncProperty(fc.uint8Array(), async (key) => {
      const { keys } = await place(`${JSON.stringify(keyText(key))}\tn`);
      expect(Buffer.from(keys[0])).toEqual(Buffer.from(key));
    });
    await fc.assert(property, { seed: 1 });
  });

  test("the format applies to the key", async () => {
    expect(
      await place(`${item("a%3A", 68)}\tn1\nEND\r\tn1\n${item("b", 9)}\tn2\n`, { format: "metadump" }),
    ).toEqual({
      keys: ["a:", "b"],
      sizes: [68, 9],
      nodes: [["n1"], ["n2"]],
      notes: [],
    });
    expect((await place('"\\x41"\tn', { format: "redis" })).keys).toEqual(["A"]);
    expect((await place("./a/b.wsp\tn")).notes).toEqual([expect.stringContaining("--key-format whisper")]);
  });

  test("a header is refused, since it would pass for a key on a stray node", async () => {
    await expect(place("Key\tNode\na\tn\n")).rejects.toThrow("line 1");
  });

  test.each(["a n1", "a\t", "a\t\tn", "\tn", '"a\tn'])("%j is refused", async (line) => {
    await expect(place(`k\tn\n${line}\n`)).rejects.toThrow("line 2");
  });
});
