import { LIMITS } from '../../api/limits.ts';
import { splitsBatch, type Verdict } from '../../delivery/verdict.ts';
import type { DrainState } from '../../records/backlog.ts';
import type { WebhookRecord } from '../../records/webhook.ts';
import { NEVER, SECOND } from '../../time/units.ts';
import { CIRCUIT, statedWaitEnd } from '../../webhook/status.ts';
import { cutBatches } from '../batches.ts';
import { type Entry, goesEarly, isBefore, orderOf } from '../entry.ts';
import type { Ahead, DeliveryMode, DrainPass } from '../pass.ts';
import { waitAfterProbe } from '../probes.ts';
import { freeSlots } from '../rate-limit.ts';

/** How long a delivery waits for earlier events that are still in the queues. */
const SETTLING = LIMITS.settlingSeconds * SECOND;

/** The random end of a uid, which is enough to tell it among a batch's. */
const tagOf = ({ delivery }: Entry) => delivery.slice(-6);
const blockerOf = (first: Entry, size: number, { url_since }: WebhookRecord) => `${tagOf(first)}*${size}@${url_since}`;

/** A line that enough wait in to have opened a circuit is probed as often as one. */
function probeTime({ webhook, profile, state }: DrainPass, first: Entry, waiting: number): number {
  if (waiting < CIRCUIT.failuresToOpen || !profile.circuit_breaker) return NEVER;
  return Math.max(state.line_probed_at, first.early_after ?? 0) + waitAfterProbe(webhook);
}

/** One request at a time, in the order of the events. Retries wait in the one line, and hold those behind them. */
export const ordered: DeliveryMode = {
  initiator: 'drain',
  keepsOrder: true,
  retriesApart: false,
  mostToSend: (pass) =>
    Math.max(Math.min(2, freeSlots(pass).now) * (pass.batch?.max_events ?? 1), CIRCUIT.failuresToOpen),

  choose(pass, line, hasMore) {
    const { webhook, state, now, quietUntil } = pass;
    // A webhook that has just become ordered first gathers its waiting retries into the line.
    if (line.some(({ lane }) => lane === 'later')) return { nextAt: now };
    // Only the request that failed last, at this URL, has reason to wait. Any other gets an early attempt in its turn.
    const sizeOf = ({ batch }: Entry) => (batch ? line.filter((other) => other.batch === batch).length : 1);
    const isBlocker = (entry: Entry) => blockerOf(entry, sizeOf(entry), webhook) === state.blocker;
    const aheadAt = (entry: Entry) => Math.max(quietUntil, isBlocker(entry) ? probeTime(pass, entry, line.length) : 0);
    const scheduledAt = (entry: Entry) => (entry.manual || goesEarly(entry, webhook, now) ? 0 : entry.due);
    // Deliveries that were handed out as messages under the mode before have to join again.
    const settledAt = (entry: Entry) => Math.max(entry.joined_at, state.handed_out_until) + SETTLING;
    const { batches, nextAt } = cutBatches(pass, line, hasMore, (entry) =>
      Math.max(settledAt(entry), statedWaitEnd(entry, webhook), Math.min(scheduledAt(entry), aheadAt(entry))),
    );
    const requests = batches.map((entries) => {
      const notDue = entries.filter((entry) => scheduledAt(entry) > now);
      const ahead: Ahead = notDue.some(isBlocker) ? 'probe' : notDue.length > 0 ? 'early' : undefined;
      return { entries, ahead };
    });
    return {
      requests,
      nextAt,
      remember: requests.some(({ ahead }) => ahead === 'probe') ? { line_probed_at: now } : {},
    };
  },
};

/** A later event has been sent, and not in the same request, which a crash may make us repeat. */
export const isLate = (entry: Entry, { sent_through, furthest_request }: DrainState) =>
  isBefore(orderOf(entry), sent_through) && !furthest_request.includes(tagOf(entry));

/** What a request's verdict changes of the line. The halves of a split batch are still to be sent. */
export function progressAfter(sent: Entry[], verdict: Verdict, webhook: WebhookRecord, state: DrainState) {
  const [first, last] = [sent[0], sent.at(-1)];
  if (!first || !last || splitsBatch(verdict, sent.length)) return { blocker: '' };
  const blocker = verdict.kind === 'accepted' || first.manual ? state.blocker : blockerOf(first, sent.length, webhook);
  // A manual retry is outside the order.
  if (first.manual || orderOf(last) === state.sent_through || isBefore(orderOf(last), state.sent_through))
    return { blocker };
  return { blocker, sent_through: orderOf(last), furthest_request: sent.map(tagOf).join('') };
}
