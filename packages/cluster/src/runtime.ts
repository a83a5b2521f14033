import { createHash } from "node:crypto";
import { notStarted } from "./error.js";
import type { Emit } from "./events.js";
import { Handlers } from "./handlers.js";
import { InFlight } from "./in-flight.js";
import { Presence } from "./presence.js";
import { Roster } from "./roster.js";
import { Router } from "./router.js";
import type { Settings } from "./settings.js";
import { type ClusterStats, zeroCounters } from "./stats.js";
import { interrupted, Waits } from "./waits.js";
import { Client } from "./wire/client.js";
import { Responder } from "./wire/responder.js";
import { Server } from "./wire/server.js";

/** A leaving member owns no key, but can still make requests. A closing one only finishes them. */
type State = "new" | "starting" | "running" | "leaving" | "closing" | "stopped";

/** The parts of one member, wired together, and the state that they share. */
export class Runtime {
  state: State = "new";
  startedAt = 0;
  readonly counters = zeroCounters();
  /** The requests that this member made. */
  readonly requests = new InFlight();
  readonly router: Router = new Router(this);
  readonly presence: Presence = new Presence(this);
  readonly settings: Settings;
  readonly emit: Emit;
  readonly waits: Waits;
  readonly handlers: Handlers;
  readonly roster: Roster;
  readonly responder: Responder;
  readonly server: Server;
  readonly requestClient: Client;
  /** It has its own connections, so that a probe never waits behind slow handlers. */
  readonly membershipClient: Client;
  readonly clients: readonly Client[];

  constructor(settings: Settings, emit: Emit) {
    this.settings = settings;
    this.emit = emit;
    this.waits = new Waits(settings.clock);
    this.handlers = new Handlers(settings.limits.messageBytes, this.counters);
    this.requestClient = new Client(settings, this.waits);
    this.membershipClient = new Client(settings, this.waits);
    this.clients = [this.requestClient, this.membershipClient];
    this.roster = new Roster(settings.ring, this.counters, emit, (address) => {
      for (const client of this.clients) client.retire(address);
    });
    this.responder = new Responder(settings, this.counters, (message, payload) =>
      message.type === "request" ? this.router.receive(message, payload) : this.presence.answer(payload),
    );
    this.server = new Server(settings, this.responder);
  }

  get isUp(): boolean {
    return this.state === "running" || this.state === "leaving" || this.state === "closing";
  }

  get uptimeMs(): number {
    return this.isUp ? Math.max(0, this.settings.clock.now() - this.startedAt) : 0;
  }

  checkStarted(): void {
    if (!this.isUp) throw this.state === "stopped" ? interrupted("STOPPED") : notStarted();
  }

  stats(): ClusterStats {
    const { members, ring } = this.roster;
    const checksum = ring.checksum();
    const gauges = {
      members: members.length,
      suspects: members.filter(({ status }) => status === "suspect").length,
      handlersRunning: this.handlers.running.size,
      uptimeMs: this.uptimeMs,
      checksum: createHash("sha256").update(checksum).digest().readUInt32BE(),
    };
    return { checksum, counters: { ...this.counters }, gauges };
  }
}
