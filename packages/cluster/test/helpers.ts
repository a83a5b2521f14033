import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { onTestFinished, vi } from "vitest";
import { Cluster } from "../src/index.js";

export const SECRET = "correct horse battery staple";

export const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });
export const idsOf = (members) => members.map(({ id }) => id);
export const failure = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, and got ${JSON.stringify(value)}.`)),
    (error) => error,
  );

export function gate() {
  let open: (value?: unknown) => void;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

export function keyOf(cluster, id) {
  for (let i = 0; ; i++) if (cluster.lookup(`key-${i}`).id === id) return `key-${i}`;
}

export function recordingLogger() {
  return { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
}

/** A membership that does nothing by itself. A test says what its cluster believes, with `tell`. */
export function manualMembership(overrides = {}) {
  const membership = {
    context: undefined,
    start: async (context) => {
      membership.context = context;
    },
    update: vi.fn(async () => {}),
    leave: vi.fn(async () => {}),
    stop: vi.fn(async () => {}),
    ...overrides,
  };
  return membership;
}

const memberships = new WeakMap();
export const membershipOf = (cluster) => memberships.get(cluster);

/** A cluster that is stopped when the test ends. */
export function create(options = {}) {
  const { membership = manualMembership() } = options;
  const cluster = new Cluster({ app: "test", logger: recordingLogger(), ...options, membership });
  memberships.set(cluster, membership);
  onTestFinished(() => cluster.stop());
  return cluster;
}

/** A running member, whose handlers "who" and "echo" answer with its id and with the payload. */
export async function start(id, options = {}) {
  const cluster = create({ id, ...options });
  cluster.handle("who", () => id);
  cluster.handle("echo", (payload) => payload);
  await cluster.start();
  return cluster;
}

/** Makes `cluster` believe in these clusters or records. */
export function tell(cluster, ...others) {
  membershipOf(cluster).context.publish(others.map((other) => other.self ?? other));
}

/** Running members that know each other, and hear of a leave at once. */
export async function startAll(ids, options = {}) {
  const clusters = await Promise.all(ids.map((id) => start(id, options)));
  const present = new Set(clusters);
  const announce = () => clusters.map((cluster) => tell(cluster, ...present));
  for (const cluster of clusters) {
    membershipOf(cluster).leave.mockImplementation(async () => {
      present.delete(cluster);
      announce();
    });
  }
  announce();
  return clusters;
}

export const record = (id, fields = {}) => ({
  id,
  address: "127.0.0.1:1",
  weight: 1,
  labels: {},
  status: "alive",
  ...fields,
});

export const portOf = (cluster) => Number(cluster.self.address.split(":").at(-1));

/** Listens on a free port until the test ends, and returns the address. */
export async function listen(server) {
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return `127.0.0.1:${server.address().port}`;
}

/** A wire in front of a member. `up` and `down` may change each chunk, or drop it by returning nothing. */
export async function tap(cluster) {
  const wire = { up: (chunk, _link) => chunk, down: (chunk, _link) => chunk, links: [], self: undefined };
  const server = createServer({ noDelay: true }, (caller) => {
    const member = connect({ port: portOf(cluster), host: "127.0.0.1", noDelay: true }).on("error", () => {});
    const link = { caller, member, sent: [], received: [] };
    wire.links.push(link);
    const relay = (from, to, log, direction) => {
      from.on("close", () => to.end());
      from.on("data", (chunk) => {
        log.push(Buffer.from(chunk));
        const passed = wire[direction](chunk, link);
        if (passed) to.write(passed);
      });
    };
    relay(caller, member, link.sent, "up");
    relay(member, caller, link.received, "down");
  });
  wire.self = { ...cluster.self, address: await listen(server) };
  return wire;
}

/** Writes raw bytes to a member, and returns all that it sends until it closes the connection. */
export async function sendRaw(cluster, bytes, { end = true } = {}) {
  const socket = connect(portOf(cluster), "127.0.0.1").on("error", () => {});
  let text = "";
  socket.on("data", (chunk) => {
    text += chunk.toString("latin1");
  });
  if (end) socket.end(bytes);
  else socket.write(bytes);
  await new Promise((resolve) => socket.on("close", resolve));
  return text;
}

/** A clock that moves only when told to. */
export function manualClock() {
  let now = 1_000_000;
  const timers = new Set();
  return {
    timers,
    now: () => now,
    after(delayMs, callback) {
      const timer = { at: now + delayMs, callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    advance(ms) {
      now += ms;
      for (const timer of [...timers]) if (timer.at <= now && timers.delete(timer)) timer.callback();
    },
  };
}
