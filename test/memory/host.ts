/** What the stand-ins ask: whose code is running. Only one cloud of a bundle runs at a time. */
export const host = { cloud: undefined, invocation: undefined };

const variables = [];
let instance = { variables: [], caches: new Map() };

/** Gives each function instance its own value of a module's variable. The bundler calls it for each top-level `let`. */
export function perInstance(read, write, initial) {
  variables.push({ read, write, initial });
}

export const newInstance = () => ({ variables: variables.map(({ initial }) => initial()), caches: new Map() });

/** This instance's own copy of something that a module keeps between invocations. */
export const ownCache = (key) => instance.caches.get(key) ?? instance.caches.set(key, new Map()).get(key);

/** Makes an invocation the one whose code runs next. */
export function enter(invocation) {
  host.invocation = invocation;
  if (invocation.instance === instance) return;
  for (let n = 0; n < variables.length; n++) {
    instance.variables[n] = variables[n].read();
    variables[n].write(invocation.instance.variables[n]);
  }
  instance = invocation.instance;
}
