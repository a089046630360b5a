import type { DeliveryRecord } from '../records/delivery.ts';
import type { Outcome } from './retry.ts';
import { showsEndpointUp } from './verdict.ts';

export interface DayCounts {
  successes: number;
  failures: number;
  attempts: number;
  failedAttempts: number;
  totalMs: number;
}

const COUNTERS = { delivered: 'successes', failed: 'failures', cancelled: 'cancellations' } as const;

/** What one invocation did to one webhook. It is written once, at the end. */
export class Tally {
  created = 0;
  successes = 0;
  failures = 0;
  cancellations = 0;
  readonly today: DayCounts = { successes: 0, failures: 0, attempts: 0, failedAttempts: 0, totalMs: 0 };
  lastAttemptAt: number | undefined;
  lastSuccessAt: number | undefined;
  /** An answer showed that the endpoint is up, which ends the run of failures that was stored. */
  sawItUp = false;
  /** Failed attempts since that answer, or in all of the invocation. */
  failuresInARow = 0;
  /** The end of the longest wait that those failures stated. */
  quietUntil = 0;
  lastError: string | null = null;

  attempted({ attempt: { at, ms, error }, verdict }: Pick<Outcome, 'attempt' | 'verdict'>): void {
    this.today.attempts++;
    if (error !== null) this.today.failedAttempts++;
    this.today.totalMs += ms;
    this.lastAttemptAt = Math.max(at, this.lastAttemptAt ?? 0);
    if (error === null) this.lastSuccessAt = Math.max(at + ms, this.lastSuccessAt ?? 0);
    if (showsEndpointUp(verdict)) {
      this.sawItUp = true;
      this.failuresInARow = 0;
      this.quietUntil = 0;
    } else {
      this.failuresInARow++;
      this.quietUntil = Math.max(this.quietUntil, verdict.waitUntil ?? 0);
      this.lastError = error;
    }
  }

  /** A test is in the log, and counts as neither a success nor a failure. */
  tested(at: number): void {
    this.created++;
    this.lastAttemptAt = at;
  }

  /** A delivery that ends a second time, after a retry or replay, moves from one counter to the other. */
  ended(before: DeliveryRecord['counted'], after: NonNullable<DeliveryRecord['counted']>): void {
    if (before) this[COUNTERS[before]]--;
    const counter = COUNTERS[after];
    this[counter]++;
    if (counter !== 'cancellations') this.today[counter]++;
  }
}
