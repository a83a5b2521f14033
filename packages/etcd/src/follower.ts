import { ClusterError, type MembershipContext } from "@ringside/cluster";
import { EtcdAuthenticationFailedError, EtcdPermissionDeniedError, type IEvent } from "etcd3";
import { Directory } from "./directory.js";
import type { Link } from "./link.js";
import { Links } from "./links.js";
import type { Settings } from "./options.js";
import { Registration } from "./registration.js";
import { list, watch } from "./watch.js";

const FIRST_DELAY_MS = 50;
const MAX_DELAY_MS = 2000;

/**
 * Keeps one member in step with etcd. There is one cure for every fault, be it a restart, a lost lease or a
 * compacted watch: a new session, which registers, lists and watches afresh.
 */
export class Follower {
  readonly links: Links;
  readonly registration: Registration;
  /** Why the last session ended. */
  lastError: ClusterError | undefined;
  private readonly directory: Directory;
  private readonly context: MembershipContext;
  private readonly ttlMs: number;
  private session: Link | undefined;
  private cancelTimer: (() => void) | undefined;
  private failures = 0;
  private hasJoined = false;
  private stopped = false;

  constructor(settings: Settings, context: MembershipContext) {
    this.context = context;
    this.ttlMs = settings.ttlSeconds * 1000;
    this.links = new Links(settings);
    this.directory = new Directory(settings.prefix, context);
    this.registration = new Registration(
      this.directory.keyOf(context.self.id),
      context.self,
      settings.ttlSeconds,
    );
  }

  /** Runs sessions until `stop`. `onRefused` gets an error that no further try at joining would cure. */
  run(onJoined: () => void, onRefused: (error: ClusterError) => void): void {
    this.links
      .use((link) => this.follow(link, onJoined))
      .catch((error: ClusterError) => {
        this.pause();
        if (this.stopped) return;
        this.lastError = error;
        if (!this.hasJoined && isFinal(error)) return onRefused(error);
        if (this.failures === 0 && this.hasJoined) {
          this.context.logger.warn("Lost touch with etcd. The last member list stays meanwhile.", { error });
        }
        this.cancelTimer = this.context.clock.after(this.nextDelay(), () => this.run(onJoined, onRefused));
      });
  }

  /** Ends the session, so that the next one puts the key right. */
  resync(): void {
    this.session?.close();
  }

  stop(): void {
    this.stopped = true;
    this.pause();
    this.links.close();
  }

  private async follow(link: Link, onJoined: () => void): Promise<void> {
    const { directory, registration } = this;
    this.session = link;
    await registration.restore(link);
    const { listing, revision } = await list(link, directory.prefix);
    const own = listing.find(({ key }) => key.equals(registration.key));
    this.checkOwnKey(own);
    if (this.stopped) return;
    directory.reset(listing, registration.lapsed, this.ttlMs);
    registration.lapsed = false;
    if (!this.hasJoined) await this.checkRoom(link, Number(own?.create_revision));
    else this.context.logger.info("In touch with etcd again.");
    this.hasJoined = true;
    onJoined();
    await Promise.race([
      watch(link, directory.prefix, revision, (events) => this.apply(events)),
      this.renew(link),
    ]);
  }

  private apply(events: readonly IEvent[]): void {
    // First, because when all leases expire together, the others' keys go in the same breath as this one.
    const own = events.findLast(({ kv }) => kv.key.equals(this.registration.key));
    if (own !== undefined) this.checkOwnKey(own.type === "Put" ? own.kv : undefined);
    this.directory.apply(events);
  }

  private checkOwnKey(stored: IEvent["kv"] | undefined): void {
    if (this.registration.withdrawn) return;
    const holder = this.registration.holder(stored);
    if (holder === "nobody") throw new Error("The member's key is gone.");
    if (holder === "self") return;
    const message =
      "Another process has joined with this member's id, and gets its keys. Give each its own id.";
    this.context.logger.error(message, { id: this.context.self.id });
  }

  private async checkRoom(link: Link, joinedAt: number): Promise<void> {
    const { members } = this.context.limits;
    if (this.directory.countBefore(joinedAt) < members) return;
    await this.registration.withdraw(link);
    const message = `The cluster already has ${members} members. Raise limits.members on every member.`;
    throw new ClusterError("LIMIT_EXCEEDED", message);
  }

  private async renew(link: Link): Promise<void> {
    while (this.session === link) {
      await new Promise<void>((resolve) => {
        this.cancelTimer = this.context.clock.after(this.ttlMs / 3, resolve);
      });
      await this.registration.renew(link);
      // Only a session that has lasted resets the backoff, or one that fails just after its start would spin.
      this.failures = 0;
    }
  }

  private pause(): void {
    this.session = undefined;
    this.cancelTimer?.();
    this.directory.pauseGrace();
  }

  /** A restarted etcd gives each lease its full time again, and a member must be back well within it. */
  private nextDelay(): number {
    const delayMs = Math.min(FIRST_DELAY_MS * 2 ** this.failures++, MAX_DELAY_MS, this.ttlMs / 5);
    return delayMs * (1 - Math.random() / 2);
  }
}

function isFinal({ code, cause }: ClusterError): boolean {
  return (
    code === "LIMIT_EXCEEDED" ||
    cause instanceof EtcdAuthenticationFailedError ||
    cause instanceof EtcdPermissionDeniedError
  );
}
