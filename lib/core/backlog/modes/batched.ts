import { cutBatches } from '../batches.ts';
import type { DeliveryMode } from '../pass.ts';
import { freeSlots } from '../rate-limit.ts';

const BATCHES_AT_ONCE = 5;

/** Several deliveries to a request, and several requests side by side. */
export const batched: DeliveryMode = {
  initiator: 'drain',
  keepsOrder: false,
  retriesApart: true,
  mostToSend: (pass) => Math.min(BATCHES_AT_ONCE, freeSlots(pass).now) * (pass.batch?.max_events ?? 1),

  choose(pass, line, hasMore) {
    const { batches, nextAt } = cutBatches(pass, line, hasMore);
    return { requests: batches.slice(0, BATCHES_AT_ONCE).map((entries) => ({ entries })), nextAt };
  },
};
