import { afterAll, beforeAll, expect } from 'vitest';
import { apiAs, request } from '../support/api.ts';
import { answerChecker } from '../support/openapi.ts';
import { newTenant } from '../support/product.ts';
import { builtIns } from '../support/profiles.ts';
import { bundleInMemory } from './bundle.ts';
import { interceptorOf } from './interceptor.ts';

const ORIGIN = 'https://receiver.test';
let loading: Promise<unknown> | undefined;

export function loadCloud() {
  loading ??= bundleInMemory('test/memory/entry.ts').then((bundle) => import(bundle));
  return loading;
}

/** Endpoints like those of test/support/receiver.ts. A reply may also say in `ms` how long it takes. */
function receiverOf(cloud) {
  const endpoints = new Map();
  cloud.receive = ({ url, headers, body }) => {
    const { requests, answer } = endpoints.get(url);
    const names = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]);
    const received = {
      at: cloud.timeline.now,
      headers: Object.fromEntries(names),
      body: `${body}`,
      json: /^[[{]/.test(body) ? JSON.parse(body) : undefined,
    };
    requests.push(received);
    const replying = Promise.resolve(typeof answer === 'function' ? answer(received) : answer);
    return replying.then((reply) => (typeof reply === 'number' ? { status: reply } : reply));
  };
  return {
    origin: ORIGIN,
    endpoint(answer = 200) {
      const url = `${ORIGIN}/private-path/${endpoints.size}`;
      return endpoints.set(url, { url, requests: [], answer }).get(url);
    },
  };
}

async function startInMemory(options) {
  const { Cloud, ADMIN_KEY } = await loadCloud();
  const cloud = new Cloud({ profiles: builtIns, ...options });
  const { timeline, table } = cloud;
  async function fetch(url, { method, ...rest }) {
    const { statusCode, headers, body = null } = await cloud.request(method, url, rest);
    return { status: statusCode, headers: new Headers(headers), text: async () => body ?? '' };
  }
  const described = await request('/api/v1/openapi.json', { fetch });
  const target = { connection: { apiUrl: '', fetch }, checkAnswer: answerChecker(described.text) };
  const product = {
    cloud,
    receiver: receiverOf(cloud),
    admin: apiAs(target, ADMIN_KEY),
    as: (key) => apiAs(target, key),
    request: (method, path, rest) => request(path, { method, fetch, ...rest }),
    advance: (seconds) => timeline.runUntil(timeline.now + seconds * 1000),
    settle: () => product.advance(0),
    newTenant: (settings) => newTenant(product, settings),
    /** Every message for this function comes twice, or with no name none does. */
    doubleMessagesFor(name) {
      cloud.scheduler.arrivalsOf = (_, consumer) => (consumer === name ? [0, 15] : [0]);
    },
    runtime: {
      adminKey: ADMIN_KEY,
      now: () => timeline.now,
      jump: (seconds) => Object.assign(timeline, { now: timeline.now + seconds * 1000 }),
      intercept: interceptorOf(cloud),
      usage: () => ({
        calls: {},
        aws_calls: cloud.calls,
        dynamodb_read_units: table.readUnits,
        dynamodb_write_units: table.writeUnits,
      }),
      mail: () =>
        cloud.mail.map(({ Destination, Content: { Simple } }) => ({
          to: Destination.ToAddresses,
          subject: Simple.Subject.Data,
          text: Simple.Body.Text.Data,
        })),
    },
  };
  return product;
}

/** As `useProduct`, with the handlers on services in memory. It takes the options of `Cloud`. */
export function useProductInMemory(options) {
  const product = {};
  beforeAll(async () => {
    Object.assign(product, await startInMemory(options));
  });
  afterAll(() => expect(Object.values(product.cloud.queues).flatMap(({ deadLetters }) => deadLetters)).toEqual([]));
  return product;
}
