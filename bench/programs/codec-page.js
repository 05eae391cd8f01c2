// What the browser itself offers for an object, as a share of the time that the portable codec takes.
import { portableCodec } from "/dist/chunks/core.js";

const SIZES = [4, 64, 1024, 16384];
const BYTES_PER_TURN = 2 ** 24;

const through = (stream, bytes) => new Response(new Response(bytes).body.pipeThrough(stream)).arrayBuffer();

async function secondsFor(work, times) {
  await work();
  const started = performance.now();
  for (let n = 0; n < times; n++) await work();
  return (performance.now() - started) / 1000;
}

export default async function compare() {
  const source = new Uint8Array(await (await fetch("/dist/chunks/features.js")).arrayBuffer());
  const rows = [];
  for (const kibibytes of SIZES) {
    const data = Uint8Array.from({ length: kibibytes * 1024 }, (_, n) => source[n % source.length]);
    const deflated = new Uint8Array(await through(new CompressionStream("deflate"), data));
    const times = BYTES_PER_TURN / data.length;
    const share = async (native, portable) => (await secondsFor(native, times)) / (await secondsFor(portable, times));
    rows.push({
      kibibytes,
      inflate: await share(
        () => through(new DecompressionStream("deflate"), deflated),
        () => portableCodec.inflate(deflated, data.length),
      ),
      hash: await share(
        () => crypto.subtle.digest("SHA-1", data),
        () => portableCodec.digest("sha1", "", data),
      ),
    });
  }
  return rows;
}
