// Laws 6 and 7: a change of status reaches every delivery, and every ending and change is told.
import {
  between,
  deletedAt,
  deliveriesOf,
  during,
  FOREVER,
  flowingRequests,
  hasOpenCircuit,
  isManual,
  isOff,
  isOpen,
  MINUTE,
  named,
  recordsBehind,
  runsOf,
  STOP_SPREADS,
  sends,
  spellsBehind,
  stateAt,
} from './terms.ts';

export function* statusReachesEveryDelivery(world) {
  const { spells, disturbances } = world;
  for (const request of flowingRequests(world)) {
    const behind = spellsBehind(world, request);
    const sinceRead = during(spells, request.at - disturbances.lagAt(request.at) - STOP_SPREADS, request.end);
    if (sinceRead.every(({ isStopped }) => isStopped)) yield 'a request was made while all sending was stopped';
    const allows = (spell) => sends({ ...spell, isStopped: false }) || hasOpenCircuit(spell);
    const isDeleted = behind.every(({ webhook }) => webhook.status === 'deleted');
    if (isDeleted || (!behind.some(allows) && !isManual(world, request)))
      yield `a request was made while the webhook was ${behind[0].webhook.status}`;
  }
  for (const { from, webhook } of runsOf(spells, ({ webhook }) => webhook.change?.id)) {
    if (webhook.status !== 'disabled') continue;
    const by = from + MINUTE + disturbances.patience(from, from + 45 * MINUTE);
    for (const one of deliveriesOf(world)) {
      const open = stateAt(one, from - 1);
      const isSame = (record) => record?.generation === open.generation && isOpen(record);
      if (!isOpen(open)) continue;
      const after = between(one.requests, from, FOREVER).filter(({ at }) => at > from + disturbances.lagAt(at));
      if (after.some((request) => recordsBehind(world, one, request).every(isSame)))
        yield `${named(one)} was sent after a disable`;
      if (by < deletedAt(world) && isSame(stateAt(one, by))) yield `${named(one)} stayed open after a disable`;
    }
  }
}

export function* nothingIsLost(world) {
  const { cloud, spells, disturbances } = world;
  const [deadLetter] = Object.values(cloud.queues).flatMap(({ deadLetters }) => deadLetters);
  if (deadLetter) yield `a message became a dead letter: ${deadLetter}`;
  const isExcused = ({ message, fault = '' }) =>
    /^(Injected|Error: (The .* kept refusing|DynamoDB left))/.test(fault) ||
    (message.endsWith('ran out of time') && disturbances.stalls.length > 0) ||
    // The message comes again, and finds its webhook or tenant gone.
    (/does not have a secret|was deleted while it was read/.test(fault) && deletedAt(world) < FOREVER);
  const fault = cloud.complaints.find((complaint) => !isExcused(complaint));
  if (fault) yield `the product failed by itself: ${JSON.stringify(fault)}`;

  const withDelivery = new Set(deliveriesOf(world).map(({ event }) => event));
  const others = world.calls.filter(({ kind, status }) => kind === 'create' && status === 201);
  for (const [id, event] of world.events) {
    const { at, answer } = event.call;
    if (!answer?.results?.some((result) => result.id === id)) continue;
    const isDeaf = (spell) => isOff(spell) || !['*', event.type].includes(spell.webhook.events[0]);
    if (!withDelivery.has(event) && !during(spells, at, at + disturbances.patience(at, at + 45 * MINUTE)).some(isDeaf))
      yield `event ${event.number} got no delivery`;
    const isWithdrawn = world.calls.some(
      ({ kind, one }) => kind === 'cancel all' || kind === 'delete tenant' || (kind === 'erase' && one.event === event),
    );
    for (const { url } of isWithdrawn ? [] : others.filter(({ end }) => end < at)) {
      if (!world.elsewhere.some((request) => request.url === url && request.text.includes(`"${id}"`)))
        yield `event ${event.number} did not reach a webhook that was made before it`;
    }
  }
}

export function* everyEndingIsCounted(world) {
  const { cloud, disturbances, uid } = world;
  const { items } = cloud.table;
  const secrets = [...cloud.secrets.keys()].filter((name) => name.startsWith('webhooks/'));
  if (secrets.length !== items.filter(({ vault }) => vault?.kind === 'secrets-manager').length)
    yield 'a secret has no webhook';
  const tenantUid = world.spell.webhook.tenant.uid;
  // These two hold no data, and expire within a day.
  const isLasting = ({ pk }) => !/^(window|stamp)#/.test(pk);
  const ofTenant = world.isTenantDeleted && items.find((item) => item.pk.includes(tenantUid) && isLasting(item));
  if (ofTenant) yield `${ofTenant.pk} outlived its tenant`;
  if (deletedAt(world) < FOREVER) {
    const left = items.find((item) => item.pk.includes(uid) && isLasting(item));
    return yield* left ? [`${left.pk} outlived its webhook`] : [];
  }
  const counts = { delivered: 0, failed: 0, cancelled: 0 };
  const announced = new Set(
    cloud.bus.announced.map(({ type, delivery_id, change_id }) => change_id ?? `${type} ${delivery_id}`),
  );
  for (const one of deliveriesOf(world)) {
    const { status, expires_at } = one.record;
    counts[status]++;
    if (isOpen(stateAt(one, expires_at + 2 * MINUTE + disturbances.patience(expires_at, expires_at + 45 * MINUTE))))
      yield `${named(one)} outlived its retention`;
    else if (status !== 'delivered' && !announced.has(`delivery.${status} ${one.id}`))
      yield `${named(one)} is ${status}, unannounced`;
  }
  const { change } = world.spell.webhook;
  if (change && !announced.has(change.id)) yield `the change to ${change.status} is unannounced`;
  const { successes = 0, failures = 0, cancellations = 0 } = items.find(({ pk }) => pk === `health#${uid}`);
  // A crash can lose a count.
  if (disturbances.faults.length === 0 && `${[successes, failures, cancellations]}` !== `${Object.values(counts)}`)
    yield `the counters say ${[successes, failures, cancellations]}, and the log ${Object.values(counts)}`;
  // A crash or a slow write can leave an entry of a delivery that has ended, which the next pass removes.
  if (disturbances.faults.length + disturbances.stalls.length === 0 && items.some(({ lane }) => lane))
    yield 'entries were left in the backlog';
}

export function* mailTellsOfWhatHappened({ cloud, changes, disturbances }) {
  const unasked = [...changes.values()].filter(({ cause }) => cause !== 'manual' && cause !== 'recovered');
  const about = cloud.mail
    .map(({ Content }) => Content.Simple.Body.Text.Data)
    .filter((text) => text.startsWith('Your webhook'));
  // SES takes no token against repeats, so a crash between a mail and its record sends it again.
  const repeats = disturbances.faults.filter((fault) => fault.function === 'notify').length;
  if (about.length > unasked.length + repeats) yield `${about.length} mails for ${unasked.length} changes of status`;
}
