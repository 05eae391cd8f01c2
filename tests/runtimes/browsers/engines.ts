// One way to drive all three engines, so that a test is written once.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, describe } from "vitest";
import { nginx, serve } from "../../hosts/servers.js";
import { scratch } from "../../support/place.js";
import { bridge } from "./bridge.js";
import { startChromium } from "./chromium.js";
import { startFirefox } from "./firefox.js";
import { PATIENCE } from "./patience.js";
import { startWebKit } from "./webkit.js";

/** `picks`: its driver can choose a folder. `handles`: it has handles of folders on disk. `dotFiles`: it shows them. */
const ENGINES = {
  Chromium: { start: startChromium, has: { picks: true, handles: true, dotFiles: true } },
  Firefox: { start: startFirefox, has: { dotFiles: true } },
  WebKit: { start: startWebKit, has: {} },
};

/** Runs in the page. Its modules have run by the time that it is complete. */
const hasLoaded = (url) => !globalThis.isLeft && location.href === url && document.readyState === "complete";

/** Runs in the page: `wasDropped` becomes true in the same task in which the page's own listeners run. */
function watchForDrop() {
  globalThis.wasDropped = false;
  addEventListener("drop", () => Object.assign(globalThis, { wasDropped: true }), { capture: true, once: true });
}

/**
 * Besides what is added here, a driver's tab has `click(selector)`, `resize(width, height)`, `screenshot()` and
 * `close()`, and where the engine `picks`, `pick(selector, folder)`. A driver may answer before the page has caught up,
 * so only the page is believed about a load or a drop.
 */
function tabOf(driven, url) {
  const evaluate = bridge(driven.run);
  /** Asks the page until the answer is truthy. */
  const until = (work, ...args) => poll(() => evaluate(work, ...args), `${work} ${args}`);

  async function reload() {
    await driven.run("void (globalThis.isLeft = true)");
    await driven.goto(url);
    // A question fails if its document is replaced meanwhile.
    await poll(() => evaluate(hasLoaded, new URL(url).href).catch(() => false), `a load of ${url}`);
  }

  async function drop(...paths) {
    await evaluate(watchForDrop);
    await driven.drop(...paths);
    await until(() => globalThis.wasDropped);
  }
  return { ...driven, url, evaluate, until, reload, drop };
}

async function poll(ask, what) {
  for (const end = Date.now() + PATIENCE; Date.now() < end; await sleep(20)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`the page never met this: ${what}`);
}

class Browser {
  #driver;
  #servers = [];
  #tabs = new Set();

  constructor(name) {
    this.name = name;
    this.has = ENGINES[name].has;
  }

  async start() {
    const home = scratch();
    /** The folder in which downloads are saved. */
    this.downloads = scratch();
    // Whatever an engine would still ask of a host other than loopback ends here.
    const deadEnd = await serve((_request, response) => response.writeHead(403).end());
    this.#servers.push(deadEnd);
    // Without a UTF-8 locale, an engine cannot name files that are not ASCII.
    const env = { PATH: process.env.PATH, HOME: home.path, LC_ALL: "C.UTF-8", TZ: "America/Lima" };
    this.#driver = await ENGINES[this.name].start({ env, proxy: deadEnd.url, downloads: this.downloads.path });
  }

  async stop() {
    await Promise.all([this.#driver?.close(), ...this.#servers.map((server) => server.stop())]);
  }

  /** A new tab. One that a test opens is closed after it. */
  async open(url) {
    const driven = await this.#driver.newTab();
    const tab = tabOf({ ...driven, close: () => this.#tabs.delete(tab) && driven.close() }, url);
    this.#tabs.add(tab);
    await tab.reload();
    return tab;
  }

  /** A tab that has run a module, on an origin of its own and so with empty storage. `directives` are for nginx. */
  async openScript(script, directives) {
    const html = '<!doctype html><meta charset="utf-8"><script type="module" src="page.js"></script>';
    const files = { "index.html": html, "page.js": `${script}\n;globalThis.hasRun = true;` };
    const server = await nginx(scratch().write(files).path, directives);
    this.#servers.push(server);
    const tab = await this.open(server.url);
    await tab.until(() => globalThis.hasRun);
    return tab;
  }

  /** Gives a function that closes the tabs which are opened from now on. */
  watchTabs() {
    const earlier = new Set(this.#tabs);
    return () => Promise.all([...this.#tabs].filter((tab) => !earlier.has(tab)).map((tab) => tab.close()));
  }
}

/** Defines the tests of `define(browser)` for each engine. `-t "in Firefox"` runs them in one. */
export function inEachEngine(define, names = Object.keys(ENGINES)) {
  for (const name of names) {
    // A browser can crash or lose an event for reasons of its own. No other test is ever tried again.
    describe(`in ${name}`, { retry: process.env.CI ? 1 : 0 }, () => {
      const browser = new Browser(name);
      beforeAll(() => browser.start());
      beforeEach(() => browser.watchTabs());
      afterAll(() => browser.stop());
      define(browser);
    });
  }
}

export const inChromium = (define) => inEachEngine(define, ["Chromium"]);
