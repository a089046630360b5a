import { LIMITS } from '../api/limits.ts';
import type { BacklogEntry } from '../records/backlog.ts';
import { NEVER, SECOND } from '../time/units.ts';
import { UNMEASURED_BYTES } from '../webhook/batch.ts';
import { holdsDeliveries } from '../webhook/status.ts';
import { isFirstRequest } from './entry.ts';
import type { DrainPass, Situation } from './pass.ts';
import { freeSlots } from './rate-limit.ts';

/** The batch that the first in line would be part of. One that was sent stays together, and a manual retry goes alone. */
export function batchOfFirst(line: BacklogEntry[], { mode, batch }: Pick<Situation, 'mode' | 'batch'>) {
  const entries: BacklogEntry[] = [];
  let bytes = 0;
  for (const entry of line) {
    const [first = entry] = entries;
    const belongs = entry === first || (!first.manual && entry.batch === first.batch);
    if (!belongs && !mode.keepsOrder) continue;
    bytes += entry.bytes ?? UNMEASURED_BYTES;
    const exceedsMaxBytes = entry !== first && bytes > LIMITS.batchBytes;
    if (!belongs || exceedsMaxBytes) return { entries, isComplete: true };
    if (entries.push(entry) === (batch?.max_events ?? 1)) return { entries, isComplete: true };
  }
  // Only first attempts wait for company.
  return { entries, isComplete: entries.some((entry) => entry.manual || entry.batch || !isFirstRequest(entry)) };
}

/**
 * Cuts the line into the batches that may go now. A batch goes when it is complete and all of it may, or with the part
 * that may once its first delivery has waited long enough. `earliest` says when a delivery may go if nothing holds it.
 */
export function cutBatches(pass: DrainPass, line: BacklogEntry[], hasMore: boolean, earliest = (_: BacklogEntry) => 0) {
  const { webhook, mode, now } = pass;
  const mayGoAt = (entry: BacklogEntry) => (entry.manual ? 0 : holdsDeliveries(webhook) ? NEVER : earliest(entry));
  const slots = freeSlots(pass);
  const maxWait = (pass.batch?.max_wait_seconds ?? 0) * SECOND;
  const batches: BacklogEntry[][] = [];
  let nextAt = NEVER;
  for (let left = line; left.length > 0; ) {
    const { entries, isComplete } = batchOfFirst(left, pass);
    // The unread entries may fill it.
    if (hasMore && !isComplete && batches.length > 0) break;
    const hasSlot = batches.length < slots.now || (batches.length === 0 && entries[0]?.manual && slots.next > 0);
    const times = entries.map(mayGoAt);
    const waitEndsAt = Math.min(...entries.map(({ joined_at }) => joined_at)) + maxWait;
    // Without a slot little is read, so a batch may be complete and not look so.
    const allMayGoAt = isComplete || (hasMore && !hasSlot) ? Math.max(...times) : NEVER;
    const partMayGoAt = Math.max(times[0] ?? NEVER, waitEndsAt);
    const goesAt = Math.max(Math.min(allMayGoAt, partMayGoAt), hasSlot ? 0 : slots.nextAt);
    const firstToWait = times.findIndex((time) => time > now);
    if (goesAt > now) nextAt = Math.min(nextAt, goesAt);
    else batches.push(firstToWait === -1 ? entries : entries.slice(0, firstToWait));
    if (mode.keepsOrder && (goesAt > now || firstToWait !== -1)) break;
    left = left.filter((entry) => !entries.includes(entry));
  }
  return { batches, nextAt };
}
