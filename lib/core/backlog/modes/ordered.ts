import { LIMITS } from '../../api/limits.ts';
import type { DrainState } from '../../records/backlog.ts';
import { NEVER, SECOND } from '../../time/units.ts';
import { CIRCUIT, statedWaitEnd } from '../../webhook/status.ts';
import { cutBatches } from '../batches.ts';
import { type Entry, goesEarly, orderOf } from '../entry.ts';
import type { DeliveryMode, DrainPass } from '../pass.ts';
import { waitAfterProbe } from '../probes.ts';
import { freeSlots } from '../rate-limit.ts';

/** How long a delivery waits for earlier events that are still in the queues. */
const SETTLING = LIMITS.settlingSeconds * SECOND;

/**
 * When a delivery that waits for a retry may go as a probe. At once if the endpoint has just taken the request before.
 * Otherwise as often as an open circuit's, if enough wait behind it to have opened one.
 */
function probeTime({ webhook, profile, state, quietUntil }: DrainPass, line: Entry[]): number {
  if (state.is_flowing) return 0;
  if (line.length < CIRCUIT.failuresToOpen || !profile.circuit_breaker) return NEVER;
  const latestRequest = Math.max(state.probe?.at ?? 0, line[0]?.early_after ?? 0);
  return Math.max(quietUntil, latestRequest + waitAfterProbe(NEVER, webhook));
}

/** One request at a time, in the order of the events. Retries wait in the one line, and hold those behind them. */
export const ordered: DeliveryMode = {
  sender: 'drain',
  keepsOrder: true,
  retriesApart: false,
  mostToSend: (pass) =>
    Math.max(Math.min(2, freeSlots(pass).now) * (pass.batch?.max_events ?? 1), CIRCUIT.failuresToOpen),
  nextChance: () => undefined,

  choose(pass, line, hasMore) {
    const { webhook, state, now } = pass;
    // A webhook that has just become ordered first gathers its waiting retries into the line.
    if (line.some(({ lane }) => lane === 'later')) return { nextAt: now };
    const probeAt = probeTime(pass, line);
    const scheduledAt = (entry: Entry) => (entry.manual || goesEarly(entry, webhook, now) ? 0 : entry.due);
    // Deliveries that were handed out as messages under the mode before have to join again.
    const settledAt = (entry: Entry) => Math.max(entry.joined_at, state.handed_out_until) + SETTLING;
    const { batches, nextAt } = cutBatches(pass, line, hasMore, (entry) =>
      Math.max(settledAt(entry), statedWaitEnd(entry, webhook), Math.min(scheduledAt(entry), probeAt)),
    );
    const requests = batches.map((entries) => ({ entries, isProbe: entries.some((one) => scheduledAt(one) > now) }));
    return { requests, nextAt, remember: requests[0]?.isProbe ? { probe: { circuit: '', round: 0, at: now } } : {} };
  },
};

const tagOf = ({ delivery }: Entry) => delivery.slice(-6);

/** A later event has been sent, and not in the same request, which a crash may make us repeat. */
export const isLate = (entry: Entry, { sent_through, furthest_request }: DrainState) =>
  orderOf(entry) < sent_through && !furthest_request.includes(tagOf(entry));

/** How far a request takes the line. A manual retry is outside the order. */
export function progressAfter(sent: Entry[], { sent_through }: DrainState): Partial<DrainState> {
  const last = sent.findLast(({ manual }) => !manual);
  if (!last || orderOf(last) <= sent_through) return {};
  return { sent_through: orderOf(last), furthest_request: sent.map(tagOf).join('') };
}
