import type Ring from "../dist/hashring/index.js" with { "resolution-mode": "import" };

declare const HashRing: typeof Ring;
type HashRing = Ring;
declare namespace HashRing {
  type HashRingOptions = Ring.HashRingOptions;
  type ServerConfig = Ring.ServerConfig;
  type Servers = Ring.Servers;
}
export = HashRing;
