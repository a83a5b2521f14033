export { etcd } from "./etcd.js";
export type { EtcdOptions } from "./options.js";
