import pMap from 'p-map';
import { type Entry, sortKeyOf } from '../core/backlog/entry.ts';
import { probePositionOf } from '../core/backlog/probes.ts';
import { type BacklogEntry, backlogEntry } from '../core/records/backlog.ts';
import { FORMAT_VERSION } from '../core/records/common.ts';
import { newToken } from '../core/records/ids.ts';
import type { Range } from '../core/records/paging.ts';
import { CONCURRENCY } from './clients.ts';
import { erasable } from './erasure.ts';
import { recordStore, ttlAfter } from './record-store.ts';
import { queryMerged, shardOf, shardsOf } from './shards.ts';
import { deleteItem, deleteItems, keyOf, putItems } from './table.ts';

/** Each pass reads every shard. Four take the highest rate limit twice over. It is part of the stored format. */
const SHARDS = 4;

const partitionsOf = (webhookUid: string, lane: Entry['lane']) =>
  shardsOf(`${lane}#${webhookUid}`, SHARDS).map((pk) => ({ pk }));

function placeOf(webhookUid: string, entry: Entry) {
  return {
    pk: shardOf(`${entry.lane}#${webhookUid}`, entry.delivery, SHARDS),
    sk: sortKeyOf(entry),
    lpk: shardOf(`types#${webhookUid}`, entry.delivery, SHARDS),
    lsk: probePositionOf(entry),
    ttl: ttlAfter(entry.expires_at),
  };
}

const storeOf = (webhookUid: string) => recordStore(backlogEntry, (entry) => placeOf(webhookUid, entry));

/** The deliveries of a webhook that may not go now. Its lanes are read consistently, so they are items of the table. */
export const backlog = {
  erasable: (webhookUid: string) =>
    [...partitionsOf(webhookUid, 'ready'), ...partitionsOf(webhookUid, 'later')].map(erasable),

  list: (webhookUid: string, lane: Entry['lane'], range: Range) =>
    storeOf(webhookUid).fromTable(queryMerged(partitionsOf(webhookUid, lane), range)),

  /** Both lanes, for probes. It can lag. */
  listByType(webhookUid: string, range: Range) {
    const partitions = shardsOf(`types#${webhookUid}`, SHARDS).map((lpk) => ({ lpk }));
    return storeOf(webhookUid).fromIndex(queryMerged(partitions, range), range.expected);
  },

  /** How many deliveries have an entry, up to `most`. It reads the index alone, where a delivery's entries sort together. */
  async count(webhookUid: string, most: number): Promise<number> {
    const partitions = shardsOf(`types#${webhookUid}`, SHARDS).map((lpk) => ({ lpk }));
    const seen = new Set<string>();
    for await (const { cursor } of queryMerged(partitions, { expected: most }))
      if (seen.add(cursor).size === most) break;
    return seen.size;
  },

  add: (webhookUid: string, entries: Entry[]) =>
    putItems(entries.map((entry) => ({ ...entry, ...placeOf(webhookUid, entry), v: FORMAT_VERSION, rev: newToken() }))),

  /** Removes entries as they were read. A delivery that has joined again since keeps its new entry. */
  async remove(webhookUid: string, entries: BacklogEntry[]): Promise<void> {
    const removeOne = (entry: BacklogEntry) =>
      deleteItem(keyOf(placeOf(webhookUid, entry)), { when: 'rev = :rev', values: { ':rev': entry.rev } });
    await pMap(entries, removeOne, CONCURRENCY);
  },

  /** For entries of a generation that is over, which cannot join again. */
  discard: (webhookUid: string, entries: Entry[]) =>
    deleteItems(entries.map((entry) => keyOf(placeOf(webhookUid, entry)))),
};
