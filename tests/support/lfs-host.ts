// An LFS server as a `fetch`, which answers whatever URL it is given, and a commit with content for it.
import { createHash } from "node:crypto";

export function lfsHost() {
  const host = { stored: new Map(), requests: [], token: undefined };
  const answer = async (url, { method, headers, body }) => {
    const bytes = Buffer.from(await new Response(body).arrayBuffer());
    const oid = url.split("/").at(-1);
    host.requests.push(`${method} ${url.replace(/\/[0-9a-f]{64}$/, "")}`);
    if (method === "GET") return new Response(host.stored.get(oid));
    if (method === "PUT")
      return new Response(null, { status: headers["X-Signed"] && host.stored.set(oid, bytes) ? 200 : 403 });
    if (oid === "verify") return new Response(null, { status: host.stored.has(JSON.parse(bytes).oid) ? 200 : 404 });
    if (headers.Authorization !== host.token) return new Response(null, { status: 401 });
    const { operation, objects } = JSON.parse(bytes);
    const actionsFor = (id) => {
      const action = { href: `https://store.invalid/${id}`, header: { "x-signed": "yes" } };
      if (operation === "download") return { download: action };
      return host.stored.has(id) ? undefined : { upload: action, verify: { href: "https://store.invalid/verify" } };
    };
    return Response.json({ objects: objects.map((each) => ({ ...each, actions: actionsFor(each.oid) })) });
  };
  const isLfs = (url) => url.includes("/lfs/") || url.includes(".invalid/");
  return Object.assign(host, { fetch: (url, init) => (isLfs(url) ? answer : fetch)(url, init) });
}

/** Gives the content's id, and its path under a git directory. */
export function commitLfs(place, content, { stored = content, attributes = "*.bin filter=lfs\n" } = {}) {
  const oid = createHash("sha256").update(content).digest("hex");
  const path = `lfs/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`;
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${content.length}\n`;
  place.commit({ ".gitattributes": attributes, "file.bin": pointer, ...(stored && { [`.git/${path}`]: stored }) });
  return { oid, path };
}
