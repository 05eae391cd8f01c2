// Calls into a page. Data and bytes are copied. Any other object stays there, and has a stand-in here.

/** Runs in the page, and gives the function that answers a batch of calls. */
function answerer() {
  const objects = [];
  const isPlain = (value) => Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  const isData = (value) => Object(value) !== value || (isPlain(value) && Object.values(value).every(isData));
  function pack(_key, value) {
    if (value === undefined) return { $undefined: true };
    if (value instanceof Uint8Array) return { $bytes: value.toBase64() };
    if (Object(value) !== value) return value;
    if (isPlain(value) && !Object.values(value).some((field) => typeof field === "function")) return value;
    const fields = Object.fromEntries(Object.entries(value).filter(([, field]) => isData(field)));
    return { $object: objects.push(value) - 1, fields };
  }
  function unpack(_key, value) {
    if (value?.$undefined) return undefined;
    if (value?.$bytes !== undefined) return Uint8Array.fromBase64(value.$bytes);
    return value?.$object === undefined ? value : objects[value.$object];
  }
  async function answer(work, json) {
    try {
      return JSON.stringify({ value: await work(...JSON.parse(json, unpack)) }, pack);
    } catch (error) {
      return JSON.stringify({ error: { name: error?.name, code: error?.code, message: error?.message ?? `${error}` } });
    }
  }
  return (calls) => Promise.all(calls.map(({ work, json }) => answer(work, json)));
}

/** Runs in the page: calls the member at `path`, or without `args` reads it. */
function reach(object, path, args) {
  const owner = path.slice(0, -1).reduce((outer, name) => outer[name], object);
  return args ? owner[path.at(-1)](...args) : owner[path.at(-1)];
}

const homes = new WeakMap();

/** For a stand-in, the `evaluate` of the page that holds its object. */
export const homeOf = (value) => homes.get(value)?.evaluate;

function pack(key, value) {
  // A Buffer has already been through its own toJSON.
  const original = this[key];
  if (original === undefined) return { $undefined: true };
  if (original instanceof Uint8Array) return { $bytes: Buffer.from(original).toString("base64") };
  return homes.has(original) ? { $object: homes.get(original).id } : value;
}

/** Its fields that hold data are copies. Any other member, however deep, can be called or awaited. */
function standIn(evaluate, id, fields) {
  const member = (path) =>
    new Proxy(() => {}, {
      apply: (_target, _this, args) => evaluate(reach, object, path, args),
      get: (_target, name) =>
        name === "then" ? (...settle) => evaluate(reach, object, path).then(...settle) : member([...path, name]),
    });
  const isLocal = (name) => name in fields || typeof name === "symbol" || name === "then" || name === "toJSON";
  const object = new Proxy(fields, { get: (_target, name) => (isLocal(name) ? fields[name] : member([name])) });
  homes.set(object, { evaluate, id });
  return object;
}

/**
 * Makes `evaluate(work, ...args)` from a driver's `run(expression)`. `work` is a function or its source. Calls that are
 * made together travel together: WebDriver runs one command at a time, and they would not overlap otherwise.
 */
export function bridge(run) {
  let batch = null;
  async function send(calls) {
    await Promise.resolve();
    batch = null;
    return run(`(globalThis.answerCalls ??= (${answerer})())([${calls}])`);
  }
  function unpack(_key, value) {
    if (value?.$undefined) return undefined;
    if (value?.$bytes !== undefined) return new Uint8Array(Buffer.from(value.$bytes, "base64"));
    return value?.$object === undefined ? value : standIn(evaluate, value.$object, value.fields);
  }
  async function evaluate(work, ...args) {
    if (!batch) {
      const calls = [];
      batch = { calls, answers: send(calls) };
    }
    const position = batch.calls.push(`{ work: ${work}, json: ${JSON.stringify(JSON.stringify(args, pack))} }`) - 1;
    const { value, error } = JSON.parse((await batch.answers)[position], unpack);
    if (error) throw Object.assign(new Error(error.message), error);
    return value;
  }
  return evaluate;
}
