import { inspect } from "node:util";
import { expect, test } from "vitest";
import { etcd } from "../src/index.js";

const hosts = "127.0.0.1:2379";
const PEM = "-----BEGIN PRIVATE KEY-----";

test.each([
  [undefined, "Option hosts of etcd must be given"],
  [{}, "Option hosts of etcd must be given"],
  [{ hosts: [] }, '"host:port"'],
  [{ hosts: "a:1,b:2" }, "or a list of them"],
  [{ hosts, ttl: 5 }, 'no option "ttl"'],
  [
    { hosts, credentials: { ca: PEM } },
    '"credentials.ca". Choose from rootCertificate, privateKey, certChain.',
  ],
  [{ hosts, ttlSeconds: 0.5 }, "an integer from 2 to 86400, not 0.5"],
  [{ hosts, auth: { username: "u" } }, "auth.password"],
  [{ hosts, credentials: { rootCertificate: "/etc/ca.pem" } }, "not its path"],
  [{ hosts, credentials: { privateKey: PEM } }, "together"],
])("%o is refused, with the cause", (options, text) => {
  const refusal = { code: "INVALID_OPTION", message: expect.stringContaining(text) };
  expect(() => etcd(options)).toThrow(expect.objectContaining(refusal));
});

test("a password shows in no error and no log of the membership", () => {
  expect(() => etcd({ hosts, auth: "root:hunter2" })).toThrow(/^(?!.*hunter2)/);
  expect(() => etcd({ hosts: "https://root:hunter2@127.0.0.1:2379" })).toThrow(/^(?!.*hunter2)/);
  const membership = etcd({ hosts, auth: { username: "root", password: "hunter2" } });
  expect(inspect(membership, { depth: null })).not.toContain("hunter2");
});
