import type { Situation } from '../backlog/pass.ts';
import type { Tally } from '../delivery/tally.ts';
import type { DeliveryRecord } from '../records/delivery.ts';
import type { WebhookRecord } from '../records/webhook.ts';
import { HOUR } from '../time/units.ts';
import { CIRCUIT, isCircuitOpen, isForOldUrl, type StatusRequest } from './status.ts';

// What an endpoint's behaviour does to its webhook's status.

const RECOVERED: StatusRequest = { status: 'active', cause: 'recovered', reason: null };

type Reading = Pick<Situation, 'webhook' | 'profile' | 'mode'>;

const hasBreaker = ({ profile, mode }: Reading) => profile.circuit_breaker && mode.retriesApart;

/** A success mends `failing`. Any answer that shows the endpoint to be up closes its circuit. */
export function recoveryAfter(tally: Tally, webhook: WebhookRecord): StatusRequest | undefined {
  return tally.lastSuccessAt !== undefined || (tally.sawItUp && isCircuitOpen(webhook)) ? RECOVERED : undefined;
}

export function circuitAfter(tally: Tally, failuresInARow: number, reading: Reading): StatusRequest | undefined {
  if (!hasBreaker(reading) || tally.failuresInARow === 0 || failuresInARow < CIRCUIT.failuresToOpen) return undefined;
  const reason = `${CIRCUIT.failuresToOpen} attempts in a row failed, so deliveries are held until the endpoint answers again. ${tally.lastError}`;
  return { status: 'failing', cause: 'circuit', reason };
}

/** An open circuit also ends when the webhook has no breaker any more, and when probing has become futile. */
export function endOfCircuit(reading: Reading, retentionMs: number, now: number) {
  const { webhook } = reading;
  if (!isCircuitOpen(webhook)) return undefined;
  if (!hasBreaker(reading)) return RECOVERED;
  if (now <= (webhook.change?.at ?? 0) + retentionMs) return undefined;
  const reason = 'The endpoint was down for the whole retention period.';
  return { status: 'paused', cause: 'exhausted', reason } satisfies StatusRequest;
}

export function statusAfterEnding(
  delivery: DeliveryRecord,
  reading: Reading,
  lastSuccessAt: number | undefined,
): StatusRequest | undefined {
  const { webhook, profile } = reading;
  const last = delivery.attempts.at(-1);
  if (!last || isForOldUrl(delivery, webhook)) return undefined;
  // When this is repeated after a crash, the tenant may have seen the failure and resumed already.
  if (webhook.change?.cause === 'manual' && webhook.change.at > last.at) return undefined;
  if (delivery.owed === 'gone') return { status: 'disabled', cause: 'gone', reason: delivery.reason };
  const { action, excused_by_success } = profile.exhaustion;
  if (delivery.owed !== 'exhausted' || action === 'nothing') return undefined;
  const excusedFrom = Math.min(delivery.started_at ?? 0, last.at - HOUR);
  if (excused_by_success && lastSuccessAt !== undefined && lastSuccessAt >= excusedFrom) return undefined;
  const attempts = delivery.step === 1 ? 'its only attempt' : `all ${delivery.step} attempts`;
  const reason = `A delivery of ${delivery.type} failed ${attempts}. ${last.error}`;
  return { status: action, cause: 'exhausted', reason };
}
