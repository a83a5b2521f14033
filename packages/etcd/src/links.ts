import { ClusterError } from "@ringside/cluster";
import { Link } from "./link.js";
import type { Settings } from "./options.js";

/** Opens links to etcd's hosts in turn, and can end them all. */
export class Links {
  private readonly open = new Set<Link>();
  private readonly settings: Settings;
  private current: number;
  private closed = false;

  constructor(settings: Settings) {
    this.settings = settings;
    // Members spread over the hosts.
    this.current = Math.floor(Math.random() * settings.hosts.length);
  }

  /** Runs `work` on a new link. After a failure, the next link goes to the next host. */
  async use(work: (link: Link) => Promise<void>): Promise<void> {
    if (this.closed) throw new ClusterError("STOPPED", "The membership has stopped.");
    const { hosts } = this.settings;
    const index = this.current;
    const link = new Link(hosts[index], this.settings);
    this.open.add(link);
    try {
      await link.signIn();
      await work(link);
    } catch (cause) {
      this.current = (index + 1) % hosts.length;
      if (cause instanceof ClusterError) throw cause;
      throw new ClusterError("MEMBERSHIP_FAILED", `etcd at ${hosts[index]}: ${(cause as Error).message}`, {
        cause,
      });
    } finally {
      this.open.delete(link);
      link.close();
    }
  }

  /** Tries `work` until it succeeds, once for each host. */
  async useAny(work: (link: Link) => Promise<void>): Promise<void> {
    for (let left = this.settings.hosts.length - 1; ; left--) {
      try {
        return await this.use(work);
      } catch (error) {
        if (left === 0) throw error;
      }
    }
  }

  close(): void {
    this.closed = true;
    for (const link of this.open) link.close();
  }
}
