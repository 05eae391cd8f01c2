import { describe } from "vitest";
import { fetchSuite } from "../remote/fetch-suite.js";
import { sshServer } from "./ssh-server.js";

describe.each([
  ["ssh", 2],
  ["ssh2", 0],
])("through %s, in version %i", (client, version) => fetchSuite((place) => sshServer(place, { client, version })));
