// In place of the modules that reach outside a function: randomness, timers, files, caches and the log.
import { host, ownCache } from '../host.ts';
import { setTimeout as later } from './globals.ts';

export * from 'node:crypto';

export const randomInt = (below) => Math.floor(host.cloud.random() * below);
export const randomUUID = () => randomBytes(16).toString('hex');

export function randomBytes(count) {
  const bytes = Buffer.allocUnsafe(count);
  for (let n = 0; n < count; n++) bytes[n] = randomInt(256);
  return bytes;
}

export const setTimeout = (ms) => new Promise((resolve) => later(resolve, ms));

export const readFileSync = (url) => JSON.stringify(String(url).endsWith('profiles.json') ? host.cloud.profiles : []);

export class LRUCache {
  get = (key) => ownCache(this).get(key);
  has = (key) => ownCache(this).has(key);
  set = (key, value) => ownCache(this).set(key, value);
  delete = (key) => ownCache(this).delete(key);
  values = () => ownCache(this).values();
}

export class Logger {
  info = () => undefined;
  warn = (message, fields) => host.cloud.complaints.push({ message, ...fields });
  error = this.warn;
}

export class Metrics {
  addMetric = () => undefined;
  publishStoredMetrics = () => undefined;
}
