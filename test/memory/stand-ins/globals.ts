// The bundler puts these wherever a module names the global.
import { host } from '../host.ts';

const now = () => host.cloud?.timeline.now ?? 0;
const random = () => host.cloud?.random() ?? 0;
const environment = new Proxy({}, { get: (_, name) => host.cloud?.environment[name] });

export const setTimeout = (happen, ms = 0) => host.cloud.resume(host.invocation, Math.ceil(ms), happen);
export const setImmediate = (happen) => setTimeout(happen);
export const clearTimeout = (cancel) => cancel?.();
export { perInstance } from '../host.ts';
export { environment as 'process.env', now as 'Date.now', now as 'performance.now', random as 'Math.random' };
