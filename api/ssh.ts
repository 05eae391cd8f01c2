// `gitbale/ssh`: SSH without the system's `ssh`. It needs Node, and the package `ssh2`.
export type { SshHostKey } from "../hosts/node/ssh/host-keys.js";
export { type SshTransportOptions, sshTransport } from "../hosts/node/ssh/ssh2-transport.js";
export type { SshTransport } from "../remote/ssh/ssh-transport.js";
