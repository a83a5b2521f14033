import { Cluster } from "@ringside/cluster";
import { etcd } from "@ringside/etcd";
import { expect, onTestFinished, vi } from "vitest";
import { gateway } from "../../../packages/etcd/test/etcd-server.js";
import { quickGossip } from "../dist/quick-gossip.js";

export const until = (check) => vi.waitFor(check, { timeout: 45_000, interval: 10 });
export const portOf = (cluster) => Number(cluster.self.address.split(":")[1]);

/** Waits until each of the clusters holds exactly these members, as they describe themselves. */
export const agree = (clusters, members = clusters) =>
  until(() => {
    for (const cluster of clusters) {
      expect(cluster.members()).toEqual(members.map(({ self }) => self));
      expect(cluster.checksum()).toBe(clusters[0].checksum());
    }
  });

/** A membership whose context is changed on the way in. */
function intercept(inner, change) {
  return {
    start: (context) => inner.start({ ...context, ...change(context) }),
    update: (self) => inner.update(self),
    leave: () => inner.leave(),
    stop: () => inner.stop(),
  };
}

// An engine holds what differs between the memberships: how a member finds the others, and how that can fail.

export function gossipEngine() {
  const cutOff = new Set();
  let failedLookups: number | undefined;
  return {
    async membership(contacts, dead = []) {
      const seeds = async () => {
        if (failedLookups === undefined) return [...dead, ...contacts];
        throw new Error(`Lookup ${++failedLookups} failed.`);
      };
      return intercept(quickGossip({ seeds }), ({ self, send }) => ({
        send: (to, ...rest) =>
          cutOff.has(to) === cutOff.has(self.address) ? send(to, ...rest) : Promise.reject(new Error("cut")),
      }));
    },
    isolate: (cluster) => cutOff.add(cluster.self.address),
    async failSource() {
      failedLookups = 0;
      await until(() => expect(failedLookups).toBeGreaterThanOrEqual(3));
    },
    heal() {
      cutOff.clear();
      failedLookups = undefined;
    },
  };
}

export function etcdEngine(server) {
  const ways = new Map();
  return {
    async membership(_contacts, dead = []) {
      const way = await gateway(server);
      const membership = etcd({ hosts: [...dead, way.host, way.host], ttlSeconds: 3 });
      ways.set(membership, way);
      return membership;
    },
    isolate: (cluster) => ways.get(cluster.membership).cut(),
    async failSource() {
      for (const way of ways.values()) way.cut();
      await until(() => [...ways.values()].map(({ refused }) => expect(refused).toBeGreaterThanOrEqual(3)));
    },
    heal() {
      for (const way of ways.values()) way.state = "open";
    },
  };
}

let apps = 0;

/** Starts members of one app, each of which joins through those that are running. */
export function createWorld(engine) {
  const app = `app-${apps++}`;
  const clusters = [];
  const quiet = () => {};
  const logger = { debug: quiet, info: quiet, warn: quiet, error: quiet };

  async function start(id, { contacts = clusters, dead, ...options } = {}) {
    const addresses = contacts.filter(({ ready }) => ready).map(({ self }) => self.address);
    const membership = await engine.membership(addresses, dead);
    const hidden = new Set();
    const filtered = intercept(membership, ({ publish }) => ({
      publish: (members) => publish([...members].filter((member) => !hidden.has(member.id))),
    }));
    const cluster = new Cluster({
      app,
      id,
      membership: filtered,
      logger,
      secret: "a secret for the tests",
      ...options,
    });
    const left = [];
    cluster.on("memberLeft", (member) => left.push(member.id));
    cluster.handle("who", () => id);
    onTestFinished(() => cluster.stop());
    await cluster.start();
    if (options.app === undefined) clusters.push(cluster);
    return Object.assign(cluster, { membership, left, hidden });
  }

  async function startAll(...ids) {
    const started = [];
    for (const id of ids) started.push(await start(id));
    await agree(started);
    return started;
  }

  return { ...engine, start, startAll };
}
