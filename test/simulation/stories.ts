import fc from 'fast-check';
import { FAULTS } from '../memory/scheduler.ts';

// A story is plain data, so that one which breaks a law can be shrunk, printed and played again. Times are seconds from its start.

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const kind = (name, fields = {}) => record({ kind: fc.constant(name), ...fields });
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ arbitrary, weight })));
const among = (...pairs) => weighted(...pairs.map(([weight, value]) => [weight, fc.constant(value)]));
const upTo = (maxLength, one, minLength = 0) => fc.array(one, { minLength, maxLength, size: 'max' });

/** One of the kinds in a table of `name: [weight, fields]`. `only` narrows it to some names. */
function oneKindOf(table, only = Object.keys(table)) {
  return weighted(...only.map((name) => [table[name][0], kind(name, table[name][1])]));
}

const moment = weighted([8, fc.nat(20)], [6, fc.nat(2 * MINUTE)], [4, fc.nat(20 * MINUTE)], [1, fc.nat(3 * HOUR)]);
const type = fc.constantFrom('refund', 'order', 'user');
const refusal = fc.constantFrom(500, 400, 422);
const rate = fc.constantFrom(0.01, 0.1, 0.7, 1, 2.5, 10);
const pick = fc.nat(99);
const schedule = weighted([1, fc.constant(null)], [3, upTo(4, fc.constantFrom(0, 5, 60, 20 * MINUTE, 2 * HOUR))]);
const which = fc.constantFrom('failed', 'missed', 'all');

const BEHAVIOURS = {
  up: [3],
  down: [4],
  'refuses type': [4, { type, status: refusal }],
  'refuses events': [2, { oneIn: fc.integer({ min: 2, max: 5 }), status: refusal }],
  flapping: [2, { seconds: fc.constantFrom(45, 10 * MINUTE) }],
  throttling: [2, { each30s: fc.nat(3), retryAfter: fc.constantFrom(2, 90, HOUR) }],
  slow: [2, { seconds: fc.constantFrom(3, 12, 40) }],
  gone: [1],
  'takes small bodies': [1, { most: fc.integer({ min: 1, max: 5 }), retryAfter: fc.constantFrom(0, 0, 90) }],
};

const batch = record({ max_events: fc.constantFrom(3, 5, 100), max_wait_seconds: fc.constantFrom(0, 20) });
const deliveryMode = weighted(
  [4, fc.constant({ mode: 'push', batch: null })],
  [2, record({ mode: fc.constant('push'), batch })],
  [2, fc.constant({ mode: 'ordered', batch: null })],
  [2, record({ mode: fc.constant('ordered'), batch })],
  [2, fc.constant({ mode: 'pull', batch: null })],
);

/** All that a producer, a tenant or the operator can do. actions.ts has what each means. */
const ACTIONS = {
  publish: [3, { type }],
  broadcast: [1],
  pause: [3],
  resume: [4],
  disable: [2],
  retry: [3, { pick }],
  cancel: [2, { pick }],
  replay: [2, { which }],
  limit: [2, { rate: fc.option(rate, { freq: 3 }) }],
  mode: [6, { to: deliveryMode }],
  unbatch: [2],
  move: [3, { isMended: fc.boolean() }],
  template: [1],
  format: [1],
  reschedule: [1, { schedule }],
  timeout: [1, { seconds: fc.constantFrom(1, 30) }],
  subscribe: [1, { type }],
  profile: [1],
  erase: [3, { pick }],
  'retry and erase': [1, { pick }],
  rotate: [1],
  edit: [1],
  test: [1],
  create: [1],
  stop: [2, { seconds: fc.constantFrom(6, 40, 5 * MINUTE) }],
  'start again': [1],
  'cancel all': [1],
  'replay all': [1, { which }],
  'rotate vault key': [1],
  forge: [1],
  delete: [1],
  'delete tenant': [1],
  fault: [4, { fault: fc.constantFrom(...FAULTS) }],
};

/** An action can come in the middle of one of these calls: the function, the call, and the kind of item. */
const CALLS = [
  ...['request', 'request', 'request'],
  ...['BatchGetItem', 'GetItem drain', 'GetItem webhooks', 'Query', 'GetSecretValue'].map((call) => `deliver ${call}`),
  ...['PutItem deliveries', 'PutItem webhooks', 'PutItem stopped', 'BatchWriteItem'].map((call) => `deliver ${call}`),
  ...['UpdateItem drain', 'DeleteItem', 'SendMessageBatch', 'PutEvents'].map((call) => `deliver ${call}`),
  ...['api PutItem', 'api SendMessageBatch', 'api BatchWriteItem', 'dispatch PutItem', 'jobs', 'notify'],
];

const duringCall = (calls) =>
  record({
    call: fc.constantFrom(...calls),
    nth: weighted([3, fc.nat(2)], [2, fc.nat(10)], [1, fc.nat(60)]),
    side: fc.constantFrom('before', 'after'),
    stallMs: fc.constantFrom(300, 2500, 12_000),
  });

const PROFILES = ['standard', 'floopy', 'bloom', 'floe', 'noxys', 'forg'];

/**
 * `fixed` sets some fields of every story. Its `behaviours`, `kinds` and `calls` narrow the receivers, the actions,
 * and the calls that actions come in the middle of. Its `given` actions are in every story, beside those drawn.
 */
export function stories({ behaviours, kinds, calls = CALLS, given, ...fixed } = {}) {
  const behaviour = oneKindOf(BEHAVIOURS, behaviours);
  const count = weighted(
    [5, fc.integer({ min: 1, max: 6 })],
    [2, fc.integer({ min: 7, max: 15 })],
    [2, fc.constant(27)],
  );
  const burst = record({ type, count, apart: among([6, 0], [2, 1], [1, MINUTE]) });
  const when = calls.length > 0 ? fc.oneof(moment, duringCall(calls)) : moment;
  const drawn = upTo(7, fc.tuple(when, oneKindOf(ACTIONS, kinds)));
  return record({
    profile: fc.oneof(fc.constant('standard'), fc.constant('standard'), fc.constantFrom(...PROFILES)),
    schedule,
    rate: weighted([2, fc.constant(null)], [1, rate]),
    deliveryMode,
    vault: among([3, 'secrets-manager'], [1, 'table']),
    retentionDays: among([30, 1], [1, 4]),
    receiver: record({
      first: behaviour,
      later: upTo(2, fc.tuple(moment, behaviour)),
      mendedAfter: among([60, MINUTE], [40, 20 * MINUTE], [10, 2 * HOUR], [1, DAY + HOUR]),
    }),
    firstBurst: burst,
    bursts: upTo(2, fc.tuple(moment, burst)),
    actions: given ? drawn.map((actions) => [...given, ...actions]) : drawn,
    /** Webhooks of the same tenant that hear nothing. Five make its list worth caching. */
    idleWebhooks: among([30, 0], [1, 5]),
    hasBystander: fc.constant(false),
    queue: among([4, 'prompt'], [1, 'doubles'], [1, 'late'], [1, 'doubles and late']),
    /** The share of calls that stall, and of those that fail or are their invocation's last. */
    stalls: among([3, 0], [1, 0.02]),
    faults: among([4, 0], [1, 0.003], [1, 0.03]),
    seed: fc.nat(),
    ...Object.fromEntries(Object.entries(fixed).map(([name, value]) => [name, fc.constant(value)])),
  });
}

/** The standard wire format under each contract's rules for retries, with and without batches by default. */
export function profilesFrom(builtIns) {
  const { standard } = builtIns;
  const batches = { ...standard.batch, default: { max_events: 4, max_wait_seconds: 120 } };
  const entry = { description: '', schema: null, example: {}, example_attributes: {}, display: {} };
  const catalog = ['refund', 'order', 'user', 'unheard'].map((name) => ({
    ...entry,
    name,
    broadcast: name === 'user',
  }));
  const all = PROFILES.flatMap((name) => {
    const { retry, exhaustion, circuit_breaker } = builtIns[name];
    const plain = { ...standard, name, catalog, retry, exhaustion, circuit_breaker };
    return [plain, { ...plain, name: `${name}-batched`, batch: batches }];
  });
  return Object.fromEntries(all.map((profile) => [profile.name, profile]));
}
