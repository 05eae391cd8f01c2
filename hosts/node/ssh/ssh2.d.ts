// The part of the optional package that is used, so that building needs neither it nor its types.
declare module "ssh2" {
  import type { EventEmitter } from "node:events";
  import type { Socket } from "node:net";
  import type { Duplex, Readable } from "node:stream";

  export interface Channel extends Duplex {
    readonly stderr: Readable;
  }

  export interface ConnectOptions {
    sock: Socket;
    username: string;
    privateKey: string | Buffer | undefined;
    passphrase: string | undefined;
    password: string | undefined;
    agent: string | undefined;
    tryKeyboard: boolean;
    readyTimeout: number;
    algorithms: { serverHostKey: string[] };
    hostVerifier(key: Buffer, answer: (isKnown: boolean) => void): void;
  }

  export interface Client extends EventEmitter {
    connect(options: ConnectOptions): void;
    exec(line: string, options: { env?: object }, started: (error: Error | undefined, channel: Channel) => void): void;
    end(): void;
  }

  const ssh2: {
    Client: new () => Client;
    utils: { parseKey(key: string | Buffer, passphrase?: string): Error | { isPrivateKey?(): boolean } };
  };
  export default ssh2;
}
