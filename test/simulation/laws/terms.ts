// The words that the laws are written in.

export const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
export const FOREVER = Number.POSITIVE_INFINITY;
/** An instance learns of the operator's stop, or of its end, within this. */
export const STOP_SPREADS = 5 * SECOND;
const READING_LASTS = 2 * SECOND;
export const SETTLING = 5 * SECOND;

export const isOpen = (record) => record?.status === 'pending' || record?.status === 'retrying';
export const hasOpenCircuit = ({ webhook }) => webhook.probe !== null;
export const holds = (spell) => spell.webhook.status === 'paused' || hasOpenCircuit(spell);
export const isOff = ({ webhook }) => webhook.status === 'disabled' || webhook.status === 'deleted';
export const sends = (spell) => !holds(spell) && !spell.isStopped && !isOff(spell);
export const isOrdered = ({ webhook }) => webhook.mode === 'ordered';
export const isPulled = ({ webhook }) => webhook.mode === 'pull';
export const showsItUp = ({ status }) => [200, 400, 413, 422].includes(status);
export const succeeded = ({ status }) => status >= 200 && status < 300;

export const between = (things, from, to) => things.filter(({ at }) => at >= from && at < to);
/** The spells, or the stretches of a delivery's history, that touch a span of time. */
export const during = (stretches, from, to) => stretches.filter((one) => one.from <= to && one.to >= from);
export const stateAt = ({ history }, time) => history.findLast(({ from }) => from <= time)?.record;

/** The deliveries of published events, which leaves out tests. */
export const deliveriesOf = (world) => [...world.deliveries.values()].filter(({ event }) => event);
/** Where a delivery's event stands in the order of events. */
export const orderOf = ({ record }) => `${record.order ?? ''}${record.uid}`;
export const deletedAt = ({ spells }) => spells.find(({ webhook }) => webhook.status === 'deleted')?.from ?? FOREVER;

/** The spells that a request may have been built from. */
export function spellsBehind(world, { at, end, isPulled, function: name }) {
  const lag = world.disturbances.lagAt(at);
  return during(world.spells, at - (name === 'deliver' ? Math.min(lag, READING_LASTS) : lag), isPulled ? end : at);
}

/** The records that a request may have been admitted on. */
export const recordsBehind = (world, one, { at, end, isPulled }) =>
  during(one.history, at - world.disturbances.lagAt(at), isPulled ? end : at).map(({ record }) => record);

export const isManual = (world, request) =>
  request.ones.every((one) => recordsBehind(world, one, request).some(({ manual }) => manual));

/** A test that the API sends itself is outside flow control. */
export const flowingRequests = ({ requests }) => requests.filter((request) => request.function !== 'api');

/** Joins neighbouring spells that agree in `keyOf`. Each run has the fields of its first spell. */
export function runsOf(spells, keyOf) {
  const runs = [];
  for (const spell of spells) {
    const last = runs.at(-1);
    if (last && keyOf(last) === keyOf(spell)) last.to = spell.to;
    else runs.push({ ...spell });
  }
  return runs;
}

export const seconds = (ms) => `${Math.round(ms / SECOND)} s`;
export const named = ({ event }) => (event ? `event ${event.number} (${event.type})` : 'a test');
