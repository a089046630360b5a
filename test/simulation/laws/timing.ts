// Laws 1, 2, 3 and 8: what is not sent too soon, and what an endpoint's failures may lead to.
import {
  between,
  deliveriesOf,
  during,
  FOREVER,
  flowingRequests,
  HOUR,
  hasOpenCircuit,
  isManual,
  isOpen,
  isOrdered,
  MINUTE,
  named,
  recordsBehind,
  runsOf,
  SECOND,
  seconds,
  showsItUp,
  succeeded,
} from './terms.ts';

export function* scheduleIsAPromiseOfTime(world) {
  const schedules = world.spells.map(({ webhook, profile }) => webhook.retry_schedule ?? profile.retry.waits_seconds);
  const [fewestWaits, mostWaits] = [Math.min, Math.max].map((pick) => pick(...schedules.map(({ length }) => length)));
  // Each wait is that of the schedule at its start.
  const shortest = Array.from({ length: fewestWaits }, (_, step) => Math.min(...schedules.map((waits) => waits[step])));
  const promised = shortest.reduce((sum, wait) => sum + wait, 0) * SECOND;
  const moves = runsOf(world.spells, ({ webhook }) => webhook.url).length - 1;
  // An ordered line gives its first an early attempt whenever another delivery has gone before it.
  const turns = world.spells.some(isOrdered) ? world.deliveries.size + world.calls.length : 0;
  for (const one of deliveriesOf(world)) {
    let begunAt = 0;
    for (const [position, { from, record }] of one.history.entries()) {
      const before = one.history[position - 1]?.record;
      if (record.step < before?.step) begunAt = from;
      if (record.owed !== 'exhausted' || before.owed === 'exhausted') continue;
      const first = one.requests.find(({ at }) => at >= begunAt);
      if (from - first.at < promised)
        yield `${named(one)} ran out of attempts after ${seconds(from - first.at)} of ${seconds(promised)}`;
    }
    const generations = new Set(one.history.map(({ record }) => record.generation)).size;
    const sent = one.record.attempts.filter(({ error_code }) => error_code !== 'unacknowledged').length;
    const wasPulled = one.requests.some(({ isPulled }) => isPulled);
    if (!world.disturbances.repeats && !wasPulled && sent > generations * (2 * mostWaits + 1) + moves + turns)
      yield `${named(one)} was sent ${sent} times`;
  }
}

/** Only a message that is handled twice, or a new generation, starts a request beside one that is under way. */
export function* oneChainOfAttempts(world) {
  if (world.disturbances.repeats || world.spells.some(({ webhook }) => webhook.mode !== 'push' || webhook.probe))
    return;
  for (const one of deliveriesOf(world)) {
    for (const [position, request] of one.requests.entries()) {
      const before = one.requests[position - 1];
      if (!before || before.end <= request.at || before.isBatch || request.isBatch) continue;
      const behind = [before, request].flatMap((each) => recordsBehind(world, one, each));
      if (new Set(behind.map(({ generation }) => generation)).size === 1) yield `${named(one)} was sent twice at once`;
    }
  }
}

export function* statedWaitIsKept(world) {
  const { disturbances, spells } = world;
  for (const one of deliveriesOf(world)) {
    for (const stated of one.requests.filter(({ statedEnd }) => statedEnd)) {
      // A crash can lose the answer, and then the wait that it stated.
      const isKept = ({ from, record }) => from >= stated.at && record.not_before >= stated.statedEnd - 10;
      const keptAt = disturbances.faults.length > 0 ? (one.history.find(isKept)?.from ?? FOREVER) : stated.end;
      const ended = ({ record }, n) => !isOpen(record) || record.generation !== one.history[n - 1]?.record.generation;
      const endedAt = one.history.find(
        (state, n) =>
          n > 0 &&
          state.to > stated.at &&
          ended(state, n) &&
          (state.from >= stated.at - disturbances.lagAt(stated.at) || !isOpen(state.record)),
      )?.from;
      for (const request of between(one.requests, keptAt, Math.min(stated.statedEnd, endedAt ?? FOREVER))) {
        const lag = disturbances.lagAt(request.at);
        const hasMoved = during(spells, stated.at - lag, request.end).some(
          ({ webhook }) => webhook.url !== (stated.url ?? ''),
        );
        // A pull is timed from the start of its call, and may have leased the delivery at its end.
        const isRacing = request.isPulled
          ? request.end >= stated.statedEnd
          : request.at < keptAt + lag + disturbances.lagAt(keptAt);
        if (request !== stated && !hasMoved && !isRacing && !isManual(world, request))
          yield `${named(one)} was sent inside its stated wait`;
      }
    }
  }
}

export function* probesKeepStatedWaits(world) {
  const { disturbances, calls } = world;
  if (disturbances.faults.length > 0) return;
  const requests = flowingRequests(world).filter(({ ones }) => ones[0].event);
  const longest = requests.filter(({ statedEnd, end, isPulled }) => !isPulled && statedEnd > end + MINUTE);
  for (const circuit of longest.length > 0
    ? runsOf(world.spells, ({ webhook }) => webhook.probe + webhook.url).filter(hasOpenCircuit)
    : []) {
    for (const probe of between(requests, circuit.from + disturbances.patience(circuit.from), circuit.to)) {
      const stated = longest.findLast(
        ({ end, statedEnd }) => end + disturbances.patience(end, probe.at) < probe.at && statedEnd > probe.at,
      );
      if (!stated || stated.url !== probe.url || isManual(world, probe)) continue;
      // Requests that went side by side are counted together, in the order of their answers.
      const wasUp = requests.some(
        (other) => showsItUp(other) && other.end >= stated.at - MINUTE && other.at < probe.at,
      );
      const wasReset = between(calls, stated.at - MINUTE, probe.at).some(({ kind }) =>
        ['resume', 'mode', 'move'].includes(kind),
      );
      if (!wasUp && !wasReset)
        yield `a probe went ${seconds(stated.statedEnd - probe.at)} before the end of a stated wait`;
    }
  }
}

export function* badEventsDoNotHoldGoodOnes(world) {
  const { disturbances, requests } = world;
  for (const circuit of runsOf(world.spells, ({ webhook }) => webhook.probe).filter(hasOpenCircuit)) {
    const failures = requests.filter((request) => request.end <= circuit.from && !showsItUp(request));
    // A write whose answer was lost is counted twice.
    if (failures.length < 25 && disturbances.faults.length === 0) yield 'the circuit opened though the endpoint was up';
    if (circuit.to - circuit.from <= 15 * MINUTE) continue;
    const stops = during(world.spells, circuit.from, circuit.to).filter(({ isStopped }) => isStopped);
    const quietUntil = Math.max(
      0,
      ...stops.map(({ to }) => to),
      ...between(requests, 0, circuit.to).map(({ statedEnd }) => statedEnd),
    );
    for (const phase of world.phases.filter(({ kind }) => kind === 'up' || kind === 'refuses type')) {
      for (const one of deliveriesOf(world).filter(({ event }) => event.type !== phase.type)) {
        for (const { from, to, record } of one.history) {
          const [start, end] = [
            Math.max(circuit.from, phase.from, from, quietUntil),
            Math.min(circuit.to, phase.to, to),
          ];
          if (isOpen(record) && end - start > 15 * MINUTE + disturbances.patience(start, end))
            yield `${named(one)} would be taken, and was held for ${seconds(end - start)}`;
        }
      }
    }
  }
}

export function* exhaustionSparesAWorkingEndpoint(world) {
  const { disturbances, spell } = world;
  if (!spell.profile.exhaustion.excused_by_success || disturbances.faults.length > 0) return;
  for (const { from, webhook } of runsOf(world.spells, ({ webhook }) => webhook.change?.id)) {
    if (webhook.change?.cause !== 'exhausted' || webhook.change.reason.includes('retention')) continue;
    // A success is known once the other requests of its invocation have ended too.
    const known = (request) => request.end > from - HOUR + 2 * MINUTE && request.end < from - MINUTE;
    if (
      flowingRequests(world).some(
        (request) => succeeded(request) && request.ones[0].event && !request.isPulled && known(request),
      )
    )
      yield 'a working endpoint was paused';
  }
}
