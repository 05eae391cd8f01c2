// Git's smart protocol over SSH: https://git-scm.com/docs/gitprotocol-pack#_ssh_transport

import { serializePacketLines } from "../protocol/packet-lines.js";
import type { Session } from "../session.js";
import { PacketReader } from "../transport/packet-reader.js";
import type { Connection, Dial, RequestBody } from "../transport/transport.js";
import { RemoteProgram } from "./remote-program.js";
import type { SshUrl } from "./ssh-url.js";
import { shellQuote } from "./ssh-url.js";

export function sshDial(session: Session, url: SshUrl): Dial {
  return async (program, signal) => {
    // Version 2 has no way to push.
    const isNewest = program === "git-upload-pack" && (session.config.getNumber("protocol.version") ?? 2) === 2;
    const call = { program, operands: shellQuote(url.path), protocol: isNewest ? "version=2" : undefined };
    return new SshConnection(url.shown, new RemoteProgram(session, url, call, signal));
  };
}

class SshConnection implements Connection {
  readonly isStateless = false;
  readonly greeting: PacketReader;
  #isUsed = false;

  constructor(
    readonly url: string,
    private readonly program: RemoteProgram,
  ) {
    this.greeting = new PacketReader(program.output());
  }

  async send(request: RequestBody, _version: 0 | 2, signal?: AbortSignal): Promise<PacketReader> {
    this.#isUsed = true;
    this.program.signal = signal;
    this.program.send(request);
    return this.greeting;
  }

  /** A server that hears nothing at all logs an error. */
  close(): Promise<void> {
    return this.program.close(this.#isUsed ? undefined : serializePacketLines(["flush"]));
  }
}
