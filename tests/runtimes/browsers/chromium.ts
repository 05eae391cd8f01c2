import { join } from "node:path";
import { chromium } from "playwright-core";
import { findProgram } from "./find-program.js";
import { PATIENCE } from "./patience.js";

export async function startChromium({ env, proxy, downloads }) {
  const args = ["--disable-gpu", "--disable-quic", `--proxy-server=${proxy}`];
  const executablePath = findProgram("CHROMIUM", "chromium", "chromium-browser", "google-chrome");
  const browser = await chromium.launch({ executablePath, env, args });
  const context = await browser.newContext({ viewport: { width: 1000, height: 800 } });
  context.setDefaultTimeout(PATIENCE);
  const newTab = async () => {
    const page = await context.newPage();
    // A test waits for the file itself, and may close the tab before this has settled.
    page.on("download", (file) => file.saveAs(join(downloads, file.suggestedFilename())).catch(() => {}));
    return {
      goto: (url) => page.goto(url),
      run: (expression) => page.evaluate(expression),
      click: (selector) => page.click(selector),
      pick: (selector, folder) => page.setInputFiles(selector, folder),
      async drop(...files) {
        const session = await context.newCDPSession(page);
        const data = { items: [], files, dragOperationsMask: 1 };
        for (const type of ["dragEnter", "dragOver", "drop"])
          await session.send("Input.dispatchDragEvent", { type, x: 20, y: 20, data });
      },
      resize: (width, height) => page.setViewportSize({ width, height }),
      screenshot: () => page.screenshot(),
      close: () => page.close(),
    };
  };
  return { newTab, close: () => browser.close() };
}
