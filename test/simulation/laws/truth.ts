// Laws 11, 13 and 14, and the order of an ordered webhook: what is reported is what the receiver got.
import { createHmac } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { markOf } from '../actions.ts';
import {
  between,
  deletedAt,
  deliveriesOf,
  during,
  FOREVER,
  flowingRequests,
  hasOpenCircuit,
  isManual,
  isOpen,
  isOrdered,
  MINUTE,
  named,
  orderOf,
  runsOf,
  SECOND,
  SETTLING,
  showsItUp,
  spellsBehind,
  stateAt,
  succeeded,
} from './terms.ts';

const startedWith = (world, attempt) => (request) =>
  request.isPulled
    ? attempt.at >= request.at && attempt.at <= request.end
    : request.at >= attempt.at &&
      request.at <= attempt.at + world.disturbances.lagAt(request.at) - SECOND + 20 &&
      request.status === attempt.status_code;

export function* logIsTrue(world) {
  const isCalm = world.disturbances.faults.length === 0;
  for (const one of [...world.deliveries.values()].filter(({ record }) => record)) {
    const deliveredAt = one.history.find(({ record }) => record.status === 'delivered')?.from;
    if (deliveredAt && !one.requests.some((request) => succeeded(request) && request.end <= deliveredAt))
      yield `${named(one)} reads delivered, and no receiver accepted it`;
    const isAccepted = one.requests.some(
      (request) => succeeded(request) && !request.isPulled && request.end < deletedAt(world) - MINUTE,
    );
    if (isCalm && isAccepted && !deliveredAt) yield `${named(one)} was accepted, and never read delivered`;
    // A pull is logged before it is answered, so a crash can come between.
    for (const attempt of one.record.attempts.filter(({ error_code }) => isCalm || error_code !== 'unacknowledged')) {
      // A consumer's success is an attempt of its own if the pull's has been answered or followed by another.
      const acknowledges = ({ at, end, results }) =>
        at <= attempt.at && attempt.at <= end && results?.some(({ id }) => id === one.id);
      if (!one.requests.some(startedWith(world, attempt)) && !world.calls.some(acknowledges))
        yield `attempt ${attempt.number} of ${named(one)} was never made`;
    }
    const body = one.shown?.request?.body;
    const made = body ? one.requests.filter(startedWith(world, one.record.attempts.at(-1))) : [];
    const envelopes = made.map(({ parts }) => parts.find((part) => part.one === one).envelope);
    if (made.length > 0 && !envelopes.some((envelope) => isDeepStrictEqual(envelope, JSON.parse(body))))
      yield `the log shows another body for ${named(one)} than was sent`;
  }
  for (const { ones } of world.requests) if (new Set(ones).size < ones.length) yield 'a batch held one delivery twice';
}

export function* requestsAreLogged(world) {
  if (world.disturbances.faults.length > 0) return;
  // A probe that fails is not logged, and nor is a batch that is halved.
  const mayProbe = (spell) => isOrdered(spell) || hasOpenCircuit(spell);
  for (const request of between(world.requests, 0, deletedAt(world) - MINUTE)) {
    if (request.isPulled || request.status === 413) continue;
    if (!succeeded(request) && spellsBehind(world, request).some(mayProbe)) continue;
    const isLogged = ({ history }) =>
      history.some(({ record }) => record.attempts.some((attempt) => startedWith(world, attempt)(request)));
    const unlogged = request.ones.find((one) => !isLogged(one));
    if (unlogged) yield `a request for ${named(unlogged)} is not in its log`;
  }
}

export function* lateMeansLate(world) {
  for (const one of deliveriesOf(world)) {
    const markedAt = one.history.find(({ record }) => record.late)?.from;
    const hasPassed = ({ ones }) =>
      !ones.includes(one) && ones.some((other) => other.record && orderOf(other) > orderOf(one));
    if (markedAt && !between(world.requests, 0, markedAt).some(hasPassed))
      yield `${named(one)} is marked late, and came in order`;
  }
}

export function* acknowledgementCounts(world) {
  for (const { kind, results, answer, pull, end } of world.calls) {
    for (const { id } of kind === 'ack' ? (answer?.not_acknowledged ?? []) : []) {
      const one = world.deliveries.get(id);
      const isAccepted = results.find((result) => result.id === id).status_code === 200;
      const spells = during(world.spells, pull.at, end);
      const isUndisturbed = spells.length === 1 && end - pull.at < 20 * SECOND && end < one.record.expires_at;
      if (isAccepted && isUndisturbed && isOpen(stateAt(one, end)) && during(one.history, pull.end, end).length === 1)
        yield `the acknowledgement of ${named(one)} was refused`;
    }
  }
}

export function* testIsOnlyATest(world) {
  if (world.disturbances.repeats) return;
  for (const one of [...world.deliveries.values()].filter(({ record }) => record?.test)) {
    const sent = one.requests.filter(({ isPulled }) => !isPulled).length;
    if (sent > 1) yield `a test was sent ${sent} times`;
    if (one.history.some(({ record }) => ['exhausted', 'gone'].includes(record.owed)))
      yield 'a test counted against its webhook';
  }
}

export function* erasedMeansGone(world) {
  for (const { one, data } of world.requests.flatMap(({ parts }) => parts)) {
    if (one.event && data?.number !== one.event.number)
      yield `${named(one)} was sent with ${JSON.stringify(data)} as its data`;
  }
  const erasures = world.calls.filter(({ kind }) => kind === 'erase');
  const items = erasures.length > 0 ? world.cloud.table.items : [];
  for (const { one, end, status } of erasures) {
    const mark = markOf(one.event.number);
    const sent = [...one.requests, ...world.elsewhere.filter(({ text }) => text.includes(mark))];
    if (status === 204 && sent.some(({ at }) => at > end)) yield `${named(one)} was sent after its erasure`;
    const event = items.find(({ pk }) => pk.startsWith('event#') && pk.endsWith(`#e${one.event.number}`));
    if (status !== 204 && event?.erased_at === undefined) continue;
    const holder = items.find((item) => JSON.stringify(item).includes(mark));
    if (holder) yield `the data of ${named(one)} is still in ${holder.pk.split('#')[0]}`;
    const isEntry = ({ action, details }) =>
      action === 'event.payload_erased' && details.includes(`"e${one.event.number}"`);
    if (!world.isTenantDeleted && !items.some(isEntry)) yield `the erasure of ${named(one)} is not in the audit log`;
  }
}

/** The values that a setting can have at a request: each that was set, unless a later call had surely replaced it. */
function valuesAt(world, writes, { at }) {
  const readAt = at - world.disturbances.lagAt(at);
  const isReplaced = (write) =>
    writes.some((other) => other.status === 200 && other.at > write.end && other.end < readAt);
  return writes.filter((write) => write.at <= at && !isReplaced(write)).map(({ value }) => value);
}

export function* requestIsOfOneReading(world) {
  const first = { at: 0, end: 0 };
  const rotations = world.calls.flatMap((call) => (call.secret ? { ...call, value: call.secret } : []));
  const edits = world.calls.flatMap((call) =>
    call.body?.headers === undefined ? [] : { ...call, value: call.body.headers?.['x-edition'] },
  );
  for (const request of world.requests) {
    const { url = '', isBatch, isFormatted, parts, headers, text } = request;
    const isAsSet = ({ webhook, batch }) =>
      webhook.url === url &&
      isFormatted === (webhook.format !== 'webhook') &&
      isBatch === Boolean(batch) &&
      parts.length <= (batch?.max_events ?? 1) &&
      parts.every(({ envelope }) => Boolean(envelope.shape) === Boolean(webhook.template));
    if (!spellsBehind(world, request).some(isAsSet)) yield 'a request fits no reading of its webhook';
    if (request.isPulled) continue;
    if (edits.length > 0 && !valuesAt(world, [first, ...edits], request).includes(headers['x-edition']))
      yield 'an edit was lost';
    const signs = (secret) => {
      const hmac = createHmac('sha256', Buffer.from(secret.slice('whsec_'.length), 'base64'));
      const content = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${text}`;
      return headers['webhook-signature'] === `v1,${hmac.update(content).digest('base64')}`;
    };
    if (
      rotations.length > 0 &&
      !valuesAt(world, [{ ...first, value: world.firstSecret }, ...rotations], request).some(signs)
    )
      yield 'a rotation was lost';
  }
}

export function* oldUrlDoesNotGovernTheNew(world) {
  for (const one of deliveriesOf(world)) {
    const ending = one.history.find(({ record }) => record.owed === 'exhausted' || record.owed === 'gone');
    const causes = ending ? one.requests.filter(startedWith(world, ending.record.attempts.at(-1))) : [];
    const wasReplaced = ({ url, end }) =>
      during(world.spells, end, ending.from).every(({ webhook }) => webhook.url !== url);
    if (causes.length > 0 && causes.every(wasReplaced)) yield `${named(one)} failed for the answer of a replaced URL`;
  }
  for (const { from, webhook } of runsOf(world.spells, ({ webhook }) => webhook.change?.id)) {
    const { cause, reason } = webhook.change ?? {};
    if (!['gone', 'exhausted', 'circuit'].includes(cause) || reason.includes('retention')) continue;
    const isCause = (request) =>
      cause === 'gone' ? request.status === 410 : cause === 'circuit' ? !showsItUp(request) : !succeeded(request);
    const least =
      cause === 'circuit' && world.disturbances.faults.length + world.disturbances.stalls.length === 0 ? 25 : 1;
    if (
      between(world.requests, 0, from).filter((request) => request.url === webhook.url && isCause(request)).length <
      least
    )
      yield `the webhook became ${webhook.status} for another URL's answers`;
  }
}

export function* orderIsKept(world) {
  const { disturbances } = world;
  for (const spell of runsOf(world.spells, isOrdered).filter(isOrdered)) {
    const isFirst = spell.from === world.spells[0].from;
    const requests = between(flowingRequests(world), spell.from, spell.to).filter(
      ({ at, isPulled }) => !isPulled && (isFirst || at > spell.from + disturbances.lagAt(at)),
    );
    for (const [position, request] of requests.entries()) {
      const { at, ones } = request;
      if (at < requests[position - 1]?.end) yield 'two requests were under way at once';
      if (disturbances.latestMs > 0 || isManual(world, request) || disturbances.patience(at) > 5 * SECOND) continue;
      const last = ones.at(-1);
      const isInLine = (one) => {
        const states = during(one.history, at - SETTLING, at);
        const [{ from = FOREVER, record } = {}] = states;
        // Under the mode before, a request could be under way, or a retry have a message of its own.
        const isOnItsWay =
          !isFirst &&
          at < spell.from + 2 * MINUTE &&
          one.requests.some((other) => other.at > spell.from - MINUTE && other.at < spell.from + SECOND);
        const isSame = states.every((state) => isOpen(state.record) && state.record.generation === record.generation);
        return (
          from <= at - SETTLING &&
          isSame &&
          !isOnItsWay &&
          at < record.expires_at &&
          record.times_disabled === stateAt(last, at).times_disabled
        );
      };
      const passed = deliveriesOf(world).find(
        (one) => orderOf(one) < orderOf(last) && !ones.includes(one) && isInLine(one),
      );
      if (passed) yield `${named(last)} passed ${named(passed)}`;
    }
  }
}
