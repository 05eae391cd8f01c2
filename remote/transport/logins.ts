// Finds credentials for a server that asks for them. They go only to the origin that they were given for.

import { checkText } from "../../lib/arguments.js";
import { basicAuthorization, unescapeUrlText } from "../../lib/http/headers.js";
import type { Context } from "../../repo/context.js";
import type { Credentials, TransferOptions } from "../options.js";
import { netrcCredentials } from "./netrc.js";

/** The name that goes with a token, by host. A host that is none of these may run any of them. */
const TOKEN_USERS = new Map([
  ["github.com", "x-access-token"],
  ["gitlab.com", "oauth2"],
  ["bitbucket.org", "x-token-auth"],
]);
/** A callback that never gives up would otherwise lock its user out. */
const MOST_ASKED = 3;

interface Login {
  /** The `Authorization` header to send now. */
  header: string | undefined;
  readonly others: AsyncGenerator<string, undefined>;
  readonly isTrusted?: boolean;
}

export class Logins {
  readonly #byOrigin = new Map<string, Login>();

  constructor(
    private readonly context: Context,
    private readonly ask: TransferOptions["credentials"],
  ) {}

  /** Notes a URL that the caller named. Its origin may have the token of the environment. */
  trust(url: URL): void {
    this.#note(url, true);
  }

  /** Uses the password in a URL for its origin, which gains no other by that. */
  useLoginIn(url: URL): void {
    this.#note(url, this.isTrusted(url));
  }

  #note(url: URL, isTrusted: boolean): void {
    const [username, password] = [url.username, url.password].map(unescapeUrlText);
    const header = password ? basicAuthorization(username, password) : undefined;
    this.#byOrigin.set(url.origin, { header, others: this.#candidates(url, username, isTrusted), isTrusted });
  }

  isTrusted({ origin }: URL): boolean {
    return this.#byOrigin.get(origin)?.isTrusted ?? false;
  }

  headerFor({ origin }: URL): string | undefined {
    return this.#byOrigin.get(origin)?.header;
  }

  /** After a refusal of `sent`, moves on to other credentials, and says whether there are any. */
  async retry(url: URL, sent: string | undefined): Promise<boolean> {
    const login = this.#byOrigin.get(url.origin) ?? { header: undefined, others: this.#candidates(url, "", false) };
    this.#byOrigin.set(url.origin, login);
    if (login.header !== sent) return true;
    const { value } = await login.others.next();
    login.header = value ?? login.header;
    return login.header !== sent;
  }

  async *#candidates(url: URL, username: string, isTrusted: boolean): AsyncGenerator<string, undefined> {
    const tried = new Set(url.password ? [basicAuthorization(username, unescapeUrlText(url.password))] : []);
    for await (const { username: given = username, password } of this.#credentials(url, username, isTrusted)) {
      const known = TOKEN_USERS.get(url.hostname);
      for (const name of given ? [given] : known ? [known] : TOKEN_USERS.values()) {
        const header = basicAuthorization(name, password);
        if (!tried.has(header)) yield header;
        tried.add(header);
      }
    }
    return undefined;
  }

  async *#credentials(url: URL, username: string, isTrusted: boolean): AsyncGenerator<Credentials> {
    const token = isTrusted && this.context.env?.GITBALE_TOKEN?.trim();
    if (token) {
      const [first, second] = token.split(/:(.*)/s, 2);
      yield second === undefined ? { password: first } : { username: first, password: second };
    }
    const saved = await netrcCredentials(this.context, url.hostname, username, isTrusted);
    if (saved) yield saved;
    // Some hosts take a token in place of the name.
    if (username && !url.password) yield { username, password: "" };
    for (let asked = 0; this.ask && asked < MOST_ASKED; asked++) {
      const given = await this.ask(url.origin + url.pathname);
      if (given == null) return;
      checkText("the password of the credentials", given.password);
      yield given;
    }
  }
}
