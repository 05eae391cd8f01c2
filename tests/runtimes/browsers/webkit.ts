// WebKitGTK on a virtual screen, through WebDriver: https://w3c.github.io/webdriver/
import { fileURLToPath } from "node:url";
import { startServer } from "../../hosts/servers.js";
import { findProgram } from "./find-program.js";
import { startScreen } from "./screen.js";

const BROWSER = fileURLToPath(new URL("webkit-window.py", import.meta.url));

async function send(method, url, body) {
  const response = await fetch(url, { method, body: JSON.stringify(body) });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
  return value;
}

/** WebDriver cannot drop. It can put a real folder into an input, from where an event carries WebKit's own entry for it. */
function addDropInput() {
  document.body.append(Object.assign(document.createElement("input"), { id: "dropped", type: "file", multiple: true }));
}

function dropFromInput() {
  const [input, dataTransfer] = [document.querySelector("#dropped"), new DataTransfer()];
  for (const file of input.files) dataTransfer.items.add(file);
  input.remove();
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}

export async function startWebKit({ env, proxy, downloads }) {
  const program = findProgram("WEBKIT_DRIVER", "WebKitWebDriver");
  const screen = await startScreen();
  const driver = await startServer((port) => ({
    program,
    args: [`--port=${port}`, "--host=127.0.0.1"],
    env: { ...env, ...screen.env },
  }));
  const stop = () => Promise.all([screen.stop(), driver.stop()]);
  const alwaysMatch = {
    "webkitgtk:browserOptions": { binary: BROWSER, args: [proxy, downloads] },
    timeouts: { script: 120_000 },
  };
  const { sessionId } = await send("POST", `${driver.url}/session`, { capabilities: { alwaysMatch } }).catch((error) =>
    stop().then(() => Promise.reject(error)),
  );
  const command = (method, path, body) => send(method, `${driver.url}/session/${sessionId}${path}`, body);
  const post = (path, body = {}) => command("POST", path, body);
  const run = (expression) => post("/execute/sync", { script: `return ${expression}`, args: [] });
  const element = async (value) =>
    `/element/${Object.values(await post("/element", { using: "css selector", value }))}`;

  // A command goes to the session's current window, so tabs take turns.
  const first = await command("GET", "/window");
  let current = first;
  let last = Promise.resolve();
  function inWindow(handle, work) {
    const result = last.then(async () => {
      if (current !== handle) await post("/window", { handle });
      current = handle;
      return work();
    });
    last = result.catch(() => {});
    return result;
  }

  const newTab = async () => {
    const { handle } = await inWindow(first, () => post("/window/new", { type: "window" }));
    const here = (work) => inWindow(handle, work);
    return {
      goto: (url) => here(() => post("/url", { url })),
      run: (expression) => here(() => run(expression)),
      click: (selector) => here(async () => post(`${await element(selector)}/click`)),
      drop: (...paths) =>
        here(async () => {
          await run(`void (${addDropInput})()`);
          await post(`${await element("#dropped")}/value`, { text: paths.join("\n") });
          await run(`void (${dropFromInput})()`);
        }),
      resize: (width, height) => here(() => post("/window/rect", { width, height })),
      screenshot: () => here(async () => Buffer.from(await command("GET", "/screenshot"), "base64")),
      close: () => here(() => command("DELETE", "/window")),
    };
  };
  return { newTab, close: () => command("DELETE", "").finally(stop) };
}
