// Laws 4, 5, 9, 10 and the speed that law 14 promises: whatever may go does go, and at no more than its rate and cost.
import {
  between,
  deletedAt,
  deliveriesOf,
  during,
  FOREVER,
  flowingRequests,
  hasOpenCircuit,
  holds,
  isManual,
  isOpen,
  isOrdered,
  isPulled,
  MINUTE,
  named,
  orderOf,
  runsOf,
  SECOND,
  SETTLING,
  STOP_SPREADS,
  seconds,
  sends,
  spellsBehind,
  succeeded,
} from './terms.ts';

/** A retry this near has a message of its own, which no change of the webhook calls forward. */
const LONGEST_OWN_WAIT = 30 * SECOND;

/** When an open delivery may next be sent in a spell that sends, and the law that says so. */
function dueIn(world, spell, one, { from, record }) {
  if (record.manual) return { law: 5, at: from };
  const latest = one.requests.findLast(({ at }) => at <= from);
  if (latest && (latest.url ?? '') !== spell.webhook.url && record.not_before > spell.webhook.url_since)
    return { law: 14, at: Math.min(record.due, from + LONGEST_OWN_WAIT) };
  const { change } = spell.webhook;
  const statedEnd = record.not_before ?? 0;
  if (isPulled(spell)) return { law: 14, at: statedEnd };
  const isCalledForward = change?.status === 'active' && change.ended_hold && change.at > record.attempts.at(-1)?.at;
  if (isCalledForward && !record.went_early && statedEnd <= Math.max(from, change.at))
    return { law: 4, at: Math.min(record.due, from + LONGEST_OWN_WAIT) };
  return { law: spell === world.spells[0] ? 5 : 14, at: record.due };
}

/** In an ordered line a delivery's turn comes when all before it have ended. */
function turnOf(all, one, to) {
  let turn = 0;
  for (const other of all.filter((each) => each !== one && (!each.event || orderOf(each) < orderOf(one)))) {
    const lastOpen = other.history.findLast((state) => state.from < to && isOpen(state.record));
    turn = Math.max(turn, lastOpen?.to ?? 0);
  }
  return turn;
}

/** Each span in which a delivery could have been sent, and was not. */
function* needlessWaits(world) {
  const all = [...world.deliveries.values()].filter(({ record }) => record);
  for (const [position, spell] of world.spells.entries()) {
    if (!sends(spell)) continue;
    const wasStopped = during(world.spells.slice(0, position), spell.from - STOP_SPREADS, spell.from).some(
      ({ isStopped }) => isStopped,
    );
    // A line that has just become ordered also waits for the deliveries that were on their way.
    const gathering =
      (spell.batch?.max_wait_seconds ?? 0) * SECOND + (isOrdered(spell) ? SETTLING * (position > 0 ? 3 : 1) : 0);
    for (const one of deliveriesOf(world)) {
      for (const state of during(one.history, spell.from, spell.to).filter(({ record }) => isOpen(record))) {
        if ((state.record.times_disabled ?? 0) < spell.webhook.times_disabled) continue;
        const to = Math.min(state.to, spell.to, state.record.expires_at);
        let { law, at } = dueIn(world, spell, one, state);
        if (isOrdered(spell) && !state.record.manual && to - state.from > SETTLING) {
          const turn = turnOf(all, one, to);
          const last = flowingRequests(world).findLast((request) => request.at < to);
          // The endpoint has just taken the one before, so a wait from its outage is over.
          const isFlowing =
            last &&
            succeeded(last) &&
            last.ones[0].event &&
            last.at > spell.from + MINUTE &&
            world.disturbances.faults.length === 0 &&
            last.at > state.from;
          const own = one.requests.findLast((request) => request.at < to);
          const isBlocker = own?.ones[0] === one && spellsBehind(world, own).some(isOrdered);
          if (isFlowing && !isBlocker && last.end < at)
            [law, at] = [14, Math.max(last.end, state.record.not_before ?? 0)];
          at = Math.max(at, turn);
        }
        const from = Math.max(at, state.from, spell.from + (wasStopped ? 2 * STOP_SPREADS : 0)) + gathering;
        // SQS delays by whole seconds, so deliveries that fall due a second apart overlap without waiting for anything.
        if (to > from + 2 * SECOND) yield { spell, one, law, from, to };
      }
    }
  }
}

/** The longest part of a span in which no request was under way. */
function longestIdle(requests, from, to) {
  let [idle, busyUntil] = [{ from, to: from }, from];
  for (const { at, end } of [...requests.filter((one) => one.end > from && one.at < to), { at: to, end: to }]) {
    if (at - busyUntil > idle.to - idle.from) idle = { from: busyUntil, to: at };
    busyUntil = Math.max(busyUntil, end);
  }
  return idle;
}

export function* whatMayGoGoes(world) {
  const { disturbances } = world;
  if (world.story.hasBystander) return;
  const waits = [...needlessWaits(world)];
  for (const { spell, one, law, from, to } of waits) {
    if (isPulled(spell)) {
      const gotNothing = (call) => call.kind === 'pull' && call.answer?.deliveries?.length === 0 && call.end < to;
      const pull = between(world.calls, from, to).findLast(gotNothing);
      // A retry that was waiting under another mode may have a message of its own.
      if (pull && pull.at - from > disturbances.patience(from, pull.at) + LONGEST_OWN_WAIT)
        yield [law, `a pull got nothing, though ${named(one)} was waiting`];
      continue;
    }
    const rate = spell.webhook.rate_limit;
    // A manual retry can use the next window's slot too.
    const windows = rate === null ? 0 : 2 * Math.max(SECOND, SECOND / rate);
    if (to - from <= disturbances.patience(from) + windows) continue;
    const idle = longestIdle(world.requests, from, to);
    const isSpoiled = rate !== null && (disturbances.repeats || disturbances.latestMs > 0);
    const patience = disturbances.patience(idle.from, idle.to) + disturbances.carriedTo(idle.from);
    if (idle.to - idle.from > patience + windows * (isSpoiled ? 3 : 1))
      yield [law, `nothing was sent for ${seconds(idle.to - idle.from)} while ${named(one)} was due`];
  }
  yield* limitIsUsed(world, waits);
}

function* limitIsUsed({ disturbances, requests, phases, calls }, waits) {
  if (disturbances.repeats || disturbances.latestMs > 0 || disturbances.stalls.length > 0) return;
  const isSlow = phases.some(({ kind }) => kind === 'slow');
  const merged = [];
  for (const wait of waits.filter(({ spell }) => spell.webhook.rate_limit).sort((a, b) => a.from - b.from)) {
    const last = merged.at(-1);
    const to = Math.min(wait.to, wait.one.requests.find(({ end }) => end > wait.from)?.at ?? FOREVER);
    if (to <= wait.from + 2 * SECOND) continue;
    if (last?.spell === wait.spell && wait.from <= last.to) last.to = Math.max(last.to, to);
    else merged.push({ ...wait, to });
  }
  for (const { spell, from: dueAt, to } of merged) {
    // A drain that makes requests itself is as slow as its endpoint, and ends those of the mode before.
    if (isSlow && (spell.batch || isOrdered(spell))) continue;
    const from = Math.max(dueAt, ...between(requests, spell.from - MINUTE, spell.from).map(({ end }) => end));
    const [rate, sent] = [spell.webhook.rate_limit, between(requests, from, to + 1).length];
    // A delivery that is cancelled after it was given a slot leaves that slot empty.
    const isSpoiled = between(calls, from - MINUTE, to).some(({ kind }) =>
      ['cancel', 'cancel all', 'erase', 'replay', 'retry'].includes(kind),
    );
    if (!isSpoiled && sent < 0.9 * rate * ((to - from) / SECOND - 5) - 2)
      yield [5, `${sent} requests in ${seconds(to - from)} under a limit of ${rate}`];
  }
}

export function* limitIsNeverPassed(world) {
  const requests = flowingRequests(world).filter(({ isPulled }) => !isPulled);
  const canBorrow = world.calls.some(({ kind }) => kind === 'retry');
  for (const { from, to, webhook } of runsOf(world.spells, ({ webhook }) => webhook.rate_limit)) {
    const rate = webhook.rate_limit;
    // A leaky bucket. Two windows' requests can come together, and a manual retry can borrow from a third.
    let [level, last, lag] = [0, from, 0];
    for (const { at } of rate === null ? [] : between(requests, from, to)) {
      // A stall bunches requests, and under a full limit that never leaks away.
      lag = Math.max(lag, world.disturbances.lagAt(at));
      if (at < from + lag) continue;
      level = Math.max(0, level - ((at - last) / SECOND) * rate) + 1;
      last = at;
      if (level > (canBorrow ? 3 : 2) * Math.ceil(rate) + (rate * (lag - SECOND)) / SECOND + rate / 10)
        return yield `more than ${rate} a second`;
    }
  }
}

export function* manualRetryPassesAHold(world) {
  for (const one of deliveriesOf(world)) {
    for (const { from, to } of one.history.filter(({ record }) => record.manual && isOpen(record))) {
      const end = Math.min(to, deletedAt(world), one.record.expires_at);
      const spells = during(world.spells, from - 2 * STOP_SPREADS, end);
      if (!spells.some(holds) || spells.some((spell) => spell.isStopped || isPulled(spell) || spell.webhook.rate_limit))
        continue;
      const idle = longestIdle(world.requests, from, end);
      if (idle.to - idle.from > world.disturbances.patience(idle.from, idle.to))
        yield `the manual retry of ${named(one)} waited`;
    }
  }
}

export function* outageIsCheap(world) {
  const { disturbances } = world;
  if (disturbances.repeats) return;
  for (const { from, to } of runsOf(world.spells, ({ webhook }) => webhook.probe + webhook.url).filter(
    hasOpenCircuit,
  )) {
    const sent = between(
      flowingRequests(world),
      from + disturbances.lagAt(from + MINUTE) + disturbances.lagAt(from),
      to,
    ).filter((one) => !one.isPulled && !isManual(world, one));
    if (sent.length > 5 + (to - from) / (4 * MINUTE))
      yield `${sent.length} requests in an outage of ${seconds(to - from)}`;
  }
}

export function* costFollowsTheWork({ cloud, requests, deliveries, calls, spells, elsewhere, disturbances }) {
  const sent = requests.reduce((sum, { ones }) => sum + ones.length, elsewhere.length);
  const work = sent + calls.length + deliveries.size * spells.length + 10 * disturbances.faults.length;
  const stages = (cloud.timeline.now - spells[0].from) / (15 * MINUTE);
  const stoppedMinutes = spells.reduce(
    (sum, { from, to, isStopped }) => sum + (isStopped && to < FOREVER ? (to - from) / MINUTE : 0),
    0,
  );
  const each = (cloud.calls - (disturbances.repeats ? 40 : 4) * stages - 20 * stoppedMinutes) / work;
  if (each > 80) yield `${Math.round(each)} calls for each piece of work`;
}

export function* slowEndpointDelaysNoOther({ story, elsewhere, requests }) {
  // Requests that began before the endpoint was known to be slow have to end first.
  const knownFrom = (requests[0]?.end ?? 0) + 20 * SECOND;
  for (const { at, text } of story.hasBystander ? elsewhere : []) {
    const publishedAt = JSON.parse(text).data.at;
    if (publishedAt > knownFrom && at - publishedAt > 3 * SECOND)
      yield `another tenant's event waited ${seconds(at - publishedAt)}`;
  }
}
