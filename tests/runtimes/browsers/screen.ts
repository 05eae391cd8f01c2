import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { findProgram } from "./find-program.js";

const DRAG_SOURCE = fileURLToPath(new URL("drag-source.py", import.meta.url));
/** What a GTK program needs to run with no desktop around it. */
const NO_DESKTOP = {
  DBUS_SESSION_BUS_ADDRESS: "disabled:",
  GSETTINGS_BACKEND: "memory",
  GDK_BACKEND: "x11",
  NO_AT_BRIDGE: "1",
};

/** A virtual screen, and the `env` that puts a program on it. */
export async function startScreen() {
  const args = ["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1280x1024x24"];
  const child = spawn(findProgram("XVFB", "Xvfb"), args, { stdio: ["ignore", "pipe", "ignore"] });
  const closed = once(child, "close");
  const failed = closed.then(() => Promise.reject(new Error("Xvfb ended")));
  const [number] = await Promise.race([once(child.stdout, "data"), failed]);
  return { env: { ...NO_DESKTOP, DISPLAY: `:${Number(number)}` }, stop: () => child.kill() && closed };
}

/** Drags files with the mouse to the window in the screen's first corner, and lets go once `hasArrived()`. */
export async function drag({ env }, paths, hasArrived) {
  const xdotool = findProgram("XDOTOOL", "xdotool");
  const mouse = (...args) => execFileSync(xdotool, args.map(String), { env });
  const source = spawn(DRAG_SOURCE, paths, {
    env: { ...env, LC_ALL: "C.UTF-8" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(source, "close");
  await Promise.race([once(source.stdout, "data"), closed]);
  mouse("mousemove", 1240, 980, "mousedown", 1);
  // The source learns that a drop is welcome only from the answer to a later move.
  for (let moves = 0, welcomed = 0; welcomed < 3; moves++) {
    if (moves === 500) {
      source.kill();
      throw new Error("the drag did not reach the page");
    }
    mouse("mousemove", 200 + (moves % 2) * 20, 300);
    await sleep(50);
    if (await hasArrived()) welcomed++;
  }
  mouse("mouseup", 1);
  await closed;
}
