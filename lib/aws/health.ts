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
    lastAttemptAt: read('attempted_at'),
    lastSuccessAt: read('succeeded_at'),
  };
}

export const NO_HISTORY: Counters = { ...parse(), deliveries: 0 };

/** `isLatest` is false once the item has turned out to know of a later success, or of a later URL. */
function updateFor(tally: Tally, urlSince: number, isLatest: boolean) {
  const extendsRun = !tally.sawItUp && tally.failuresInARow > 0 && isLatest;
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
    streak: extendsRun ? tally.failuresInARow : 0,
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
    values: {
      ...Object.fromEntries([...set, ...add].map(([name, value]) => [`:${name}`, value])),
      ...(extendsRun && { ':url_since': urlSince }),
    },
    when: succeeded_at || extendsRun ? `${EXISTS} AND ${notPast(extendsRun ? 'url_since' : 'succeeded_at')}` : EXISTS,
  };
}

const notPast = (name: string) => `(attribute_not_exists(${name}) OR ${name} <= :${name})`;

async function addCounts(
  webhookUid: string,
  tally: Tally,
  urlSince: number,
  isLatest = true,
): Promise<Item | undefined> {
  const { expression, ...condition } = updateFor(tally, urlSince, isLatest);
  if (!expression) return undefined;
  const item = await updateItem(key(webhookUid), expression, condition);
  return item ?? (condition.when === EXISTS ? undefined : addCounts(webhookUid, tally, urlSince, false));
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
  countersOfMany,
  counters: async (webhookUid: string) => (await countersOfMany([webhookUid]))(webhookUid),
  endRunOfFailures: (webhookUid: string) => updateItem(key(webhookUid), 'REMOVE streak, quiet_until', { when: EXISTS }),

  /** Ends the run of failures once for each new URL. Failures at an earlier one no longer add to it. */
  async startAtUrl({ uid, url_since }: WebhookRecord): Promise<void> {
    const when = `${EXISTS} AND (attribute_not_exists(url_since) OR url_since < :url_since)`;
    const condition = { when, values: { ':url_since': url_since } };
    if (url_since > 0) await updateItem(key(uid), 'SET url_since = :url_since REMOVE streak, quiet_until', condition);
  },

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
    const item = await addCounts(webhookUid, tally, url_since);
    if (!item) return undefined;
    if (tally.quietUntil > parse(item).quietUntil) {
      const condition = {
        when: `${EXISTS} AND ${notPast('quiet_until')} AND ${notPast('url_since')}`,
        values: { ':quiet_until': tally.quietUntil, ':url_since': url_since },
      };
      await updateItem(key(webhookUid), 'SET quiet_until = :quiet_until', condition);
    }
    const archived = await archivePastDays(webhookUid, item);
    if (archived.length > 0) await updateItem(key(webhookUid), `REMOVE ${archived.join()}`, { when: EXISTS });
    return parse(item);
  },
};
