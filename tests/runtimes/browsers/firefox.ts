// Firefox on a virtual screen: its driver cannot hand a folder to a page, but the mouse can.
import puppeteer from "puppeteer-core";
import { findProgram } from "./find-program.js";
import { PATIENCE } from "./patience.js";
import { drag, startScreen } from "./screen.js";

/** Background requests that puppeteer's own profile leaves on. */
const QUIET = {
  "app.normandy.enabled": false,
  "browser.newtabpage.enabled": false,
  "browser.region.network.url": "",
  "browser.safebrowsing.downloads.enabled": false,
  "browser.topsites.contile.enabled": false,
  "dom.push.connection.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
};

function onlyThrough(proxy) {
  const { hostname, port } = new URL(proxy);
  return {
    "network.proxy.type": 1,
    "network.proxy.http": hostname,
    "network.proxy.http_port": Number(port),
    "network.proxy.ssl": hostname,
    "network.proxy.ssl_port": Number(port),
    "network.proxy.allow_bypass": false,
    "network.proxy.failover_direct": false,
  };
}

export async function startFirefox({ env, proxy, downloads }) {
  const screen = await startScreen();
  const browser = await puppeteer
    .launch({
      browser: "firefox",
      headless: false,
      timeout: PATIENCE,
      executablePath: findProgram("FIREFOX", "firefox-esr", "firefox"),
      // Without this, a released Firefox ignores `services.settings.server`.
      env: { ...env, ...screen.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1" },
      extraPrefsFirefox: {
        ...QUIET,
        ...onlyThrough(proxy),
        "browser.download.folderList": 2,
        "browser.download.dir": downloads,
        "browser.download.alwaysOpenPanel": false,
      },
      // Otherwise each request of a page is reported to this process.
      networkEnabled: false,
      defaultViewport: null,
    })
    .catch((error) => screen.stop().then(() => Promise.reject(error)));
  const newTab = async () => {
    const page = await browser.newPage();
    page.setDefaultTimeout(PATIENCE);
    return {
      goto: (url) => page.goto(url),
      run: (expression) => page.evaluate(expression),
      click: (selector) => page.click(selector),
      async drop(...paths) {
        await page.bringToFront();
        await page.evaluate(() => {
          globalThis.isDraggedOver = false;
          addEventListener("dragover", () => Object.assign(globalThis, { isDraggedOver: true }), { once: true });
        });
        await drag(screen, paths, () => page.evaluate(() => isDraggedOver));
      },
      resize: (width, height) => page.setViewport({ width, height }),
      screenshot: () => page.screenshot(),
      close: () => page.close(),
    };
  };
  return { newTab, close: () => browser.close().finally(screen.stop) };
}
