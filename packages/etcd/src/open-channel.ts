import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { Channel, type ChannelOptions, credentials, type VerifyOptions } from "@grpc/grpc-js";
import type { Settings } from "./options.js";

const SERVER_NAME = "grpc.ssl_target_name_override";

/** A channel of its own to one host, with TLS if the host or the settings ask for it. */
export function openChannel(host: string, { credentials: tls, grpcOptions }: Settings): Channel {
  const target = targetOf(host);
  const options: ChannelOptions = {
    "grpc.use_local_subchannel_pool": 1,
    "grpc.enable_channelz": 0,
    "grpc.max_receive_message_length": -1,
    ...grpcOptions,
  };
  if (tls === undefined && !host.startsWith("https:")) {
    return new Channel(target, credentials.createInsecure(), options);
  }
  const verify: VerifyOptions = {};
  const name = target.replace(/^\[|\]?:\d+$/g, "");
  if (isIP(name) && !options[SERVER_NAME]) {
    // gRPC always sends a server name, and TLS allows no IP address there (RFC 6066, section 3). So it sends a
    // reserved name, while the certificate is still held to the address.
    options[SERVER_NAME] = "etcd.invalid";
    verify.checkServerIdentity = (_sent, certificate) => checkServerIdentity(name, certificate);
  }
  const secured = credentials.createSsl(tls?.rootCertificate, tls?.privateKey, tls?.certChain, verify);
  return new Channel(target, secured, options);
}

/** The `host:port` of a host that may be a URL. */
export function targetOf(host: string): string {
  return host.replace(/^https?:\/\/|\/$/g, "");
}
