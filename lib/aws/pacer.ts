import type { Window } from '../core/backlog/rate-limit.ts';
import { FORMAT_VERSION } from '../core/records/common.ts';
import { epochSeconds, HOUR } from '../core/time/units.ts';
import { getItem, soleKey, updateItem } from './table.ts';

/** Time cut into windows that each admit `capacity` things. */
export interface Pace {
  capacity: number;
  windowMs: number;
}

const names = { '#ttl': 'ttl' };
const windowKey = (webhookUid: string, { ms, number }: Window) => soleKey('window', webhookUid, ms, number);

/** Counters that hold a rate across all function instances. */
export const pacer = {
  /** Takes one slot in the window that holds `now`, if there is one left. */
  async admit(subject: string, { capacity, windowMs }: Pace, now: number): Promise<boolean> {
    const window = Math.floor(now / windowMs);
    const counted = await updateItem(soleKey('window', subject, window), 'SET v = :v, #ttl = :ttl ADD used :one', {
      when: 'attribute_not_exists(used) OR used < :capacity',
      names,
      values: { ':v': FORMAT_VERSION, ':ttl': epochSeconds(now + windowMs + HOUR), ':one': 1, ':capacity': capacity },
    });
    return counted !== undefined;
  },

  /** Takes up to `wanted` slots of a webhook's rate limit in one write, and answers with how many there were. */
  async take(webhookUid: string, window: Window, wanted: number): Promise<number> {
    const counted = await updateItem(windowKey(webhookUid, window), 'SET v = :v, #ttl = :ttl ADD used :wanted', {
      names,
      values: { ':v': FORMAT_VERSION, ':ttl': epochSeconds(window.start + HOUR), ':wanted': wanted },
    });
    return Math.max(0, Math.min(wanted, window.slots - Number(counted?.used) + wanted));
  },

  used: async (webhookUid: string, window: Window) => Number((await getItem(windowKey(webhookUid, window)))?.used ?? 0),
};
