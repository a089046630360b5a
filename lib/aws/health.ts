import type { Tally } from '../core/delivery/tally.ts';
import { FORMAT_VERSION } from '../core/records/common.ts';
import type { WebhookRecord } from '../core/records/webhook.ts';
import { epochDay, SECOND } from '../core/time/units.ts';
import { archivePastDays, dayAttributes, historyKey, readDay } from './daily-stats.ts';
import { hourAttribute, readHour } from './hourly-stats.ts';
import { deleteItems, EXISTS, getItem, getItems, type Item, putItems, soleKey, updateItem } from './table.ts';

export interface Health {
  successes: number;
  failures: number;
  cancellations: number;
  failuresInARow: number;
  /** The end of the longest wait that the endpoint has stated in this run of failures. */
  quietUntil: number;
  /** The webhook's `url_since` when that wait was stated. */
  quietUrl: number;
  lastAttemptAt: number | undefined;
  lastSuccessAt: number | undefined;
}

export type Counters = Health & { deliveries: number };

// Deliveries that are counted apart from an attempt go in the second, which leaves the first's partition to attempts.
const key = (webhookUid: string) => soleKey('health', webhookUid);
const loggedKey = (webhookUid: string) => soleKey('logged', webhookUid);
const counterKeys = (webhookUid: string) => [key(webhookUid), loggedKey(webhookUid)];

function parse(item: Item = {}): Health {
  const read = (name: string) => {
    const value = item[name];
    return typeof value === 'number' ? value : undefined;
  };
  // A crash can lose an increment and keep the decrement that follows it.
  const count = (name: string) => Math.max(0, read(name) ?? 0);
  return {
    successes: count('successes'),
    failures: count('failures'),
    cancellations: count('cancellations'),
    failuresInARow: count('streak'),
    quietUntil: count('quiet_until'),
    quietUrl: count('quiet_url'),
    lastAttemptAt: read('attempted_at'),
    lastSuccessAt: read('succeeded_at'),
  };
}

/** A wait that an earlier URL stated does not hold for the present one. */
const quietUntilFor = (urlSince: number, { quietUntil, quietUrl }: Health) => (quietUrl === urlSince ? quietUntil : 0);

export const NO_HISTORY: Counters = { ...parse(), deliveries: 0 };

/** `isLatest` is false once another batch has turned out to know of a later success. */
function updateFor(tally: Tally, isLatest: boolean) {
  const endsRun = tally.sawItUp && isLatest;
  // In whole seconds, so that batches which run side by side seldom disagree.
  const succeeded_at = isLatest && tally.lastSuccessAt ? Math.ceil(tally.lastSuccessAt / SECOND) * SECOND : undefined;
  const set = Object.entries({
    attempted_at: isLatest ? tally.lastAttemptAt : undefined,
    succeeded_at,
    streak: endsRun ? tally.failuresInARow : undefined,
  }).filter(([, value]) => value !== undefined);
  const add = Object.entries({
    deliveries: tally.lastAttemptAt ? tally.created : 0,
    successes: tally.successes,
    failures: tally.failures,
    cancellations: tally.cancellations,
    streak: tally.sawItUp ? 0 : tally.failuresInARow,
    ...dayAttributes(epochDay(Date.now()), tally.today),
    ...hourAttribute(Date.now(), tally.today),
  }).filter(([, value]) => value !== 0);
  const clauses = [
    set.length > 0 && `SET ${set.map(([name]) => `${name} = :${name}`).join(', ')}`,
    add.length > 0 && `ADD ${add.map(([name]) => `${name} :${name}`).join(', ')}`,
    endsRun && 'REMOVE quiet_until',
  ];
  return {
    expression: clauses.filter(Boolean).join(' '),
    values: Object.fromEntries([...set, ...add].map(([name, value]) => [`:${name}`, value])),
    when: succeeded_at ? `${EXISTS} AND ${notPast('succeeded_at')}` : EXISTS,
  };
}

const notPast = (name: string) => `(attribute_not_exists(${name}) OR ${name} <= :${name})`;

async function addCounts(webhookUid: string, tally: Tally, isLatest = true): Promise<Item | undefined> {
  const { expression, ...condition } = updateFor(tally, isLatest);
  if (!expression) return undefined;
  const item = await updateItem(key(webhookUid), expression, condition);
  return item ?? (condition.when === EXISTS ? undefined : addCounts(webhookUid, tally, false));
}

async function countersOfMany(webhookUids: string[]): Promise<(webhookUid: string) => Counters> {
  const lookup = await getItems(webhookUids.flatMap(counterKeys));
  const deliveriesOf = (uid: string) =>
    counterKeys(uid).reduce((sum, one) => sum + Number(lookup(one)?.deliveries ?? 0), 0);
  return (uid) => ({ ...parse(lookup(key(uid))), deliveries: deliveriesOf(uid) });
}

/** A webhook's counters, run of failures and latest daily figures. A batch writes them once. */
export const health = {
  create: (webhookUid: string) => putItems(counterKeys(webhookUid).map((one) => ({ ...one, v: FORMAT_VERSION }))),
  delete: (webhookUid: string) => deleteItems([...counterKeys(webhookUid), historyKey(webhookUid)]),
  get: async (webhookUid: string) => parse(await getItem(key(webhookUid))),
  quietUntil: async ({ uid, url_since }: WebhookRecord) => quietUntilFor(url_since, parse(await getItem(key(uid)))),
  countersOfMany,
  counters: async (webhookUid: string) => (await countersOfMany([webhookUid]))(webhookUid),
  endRunOfFailures: (webhookUid: string) => updateItem(key(webhookUid), 'REMOVE streak, quiet_until', { when: EXISTS }),

  async activity(webhookUid: string) {
    const lookup = await getItems([historyKey(webhookUid), key(webhookUid)]);
    const both = { ...lookup(historyKey(webhookUid)), ...lookup(key(webhookUid)) };
    return { onDay: (day: number) => readDay(both, day), inHourOf: (time: number) => readHour(both, time) };
  },

  /** Undefined if the tally has no attempt or ending, or there is no webhook to add it to. */
  async add({ uid: webhookUid, url_since }: WebhookRecord, tally: Tally): Promise<Health | undefined> {
    if (tally.created > 0 && !tally.lastAttemptAt) {
      const values = { ':created': tally.created };
      await updateItem(loggedKey(webhookUid), 'ADD deliveries :created', { when: EXISTS, values });
    }
    const item = await addCounts(webhookUid, tally);
    if (!item) return undefined;
    if (tally.quietUntil > quietUntilFor(url_since, parse(item))) {
      const condition = {
        when: `${EXISTS} AND ${notPast('quiet_url')} AND (${notPast('quiet_until')} OR quiet_url <> :quiet_url)`,
        values: { ':quiet_until': tally.quietUntil, ':quiet_url': url_since },
      };
      await updateItem(key(webhookUid), 'SET quiet_until = :quiet_until, quiet_url = :quiet_url', condition);
    }
    const archived = await archivePastDays(webhookUid, item);
    if (archived.length > 0) await updateItem(key(webhookUid), `REMOVE ${archived.join()}`, { when: EXISTS });
    return parse(item);
  },
};
