import fc from 'fast-check';
import { expect, test } from 'vitest';
import { afterAttempt, attemptCount } from '../../../lib/core/delivery/retry.ts';

import { verdictOfHttp } from '../../../lib/core/delivery/verdict.ts';

const DAY = 86_400;
const fresh = { status: 'pending', step: 0, manual: null, started_at: null, attempts: [] };
const policies = fc.record({
  waits_seconds: fc.array(fc.integer({ min: 0, max: DAY }), { maxLength: 20 }),
  jitter: fc.constantFrom(0, 0.1, 0.5),
  disable_on_410: fc.boolean(),
});
function answer(statusCode, askedToWait, at = 0, policy = {}) {
  const error = statusCode < 300 ? null : 'Refused.';
  const http = { statusCode, error, retryAfter: askedToWait?.toString() ?? null };
  const verdict = verdictOfHttp(http, { honor_retry_after: true, ...policy }, undefined, at);
  return { attempt: { at, ms: 0, error }, verdict, sentAs: { profile: 'standard' }, jitter: Math.random() };
}

test('a delivery that always fails makes one attempt more than it has waits, each after its wait and jitter', () => {
  fc.assert(
    fc.property(policies, (policy) => {
      let [delivery, now] = [fresh, 0];
      for (const wait of policy.waits_seconds) {
        delivery = afterAttempt(delivery, answer(500, undefined, now), policy, now);
        expect(delivery.status).toBe('retrying');
        expect(delivery.due - now).toBeGreaterThanOrEqual(wait * 1000);
        expect(delivery.due - now).toBeLessThanOrEqual(Math.ceil(wait * 1000 * (1 + policy.jitter)));
        now = delivery.due;
      }
      delivery = afterAttempt(delivery, answer(500, undefined, now), policy, now);
      expect(delivery).toMatchObject({ status: 'failed', due: null, owed: 'exhausted' });
      expect(attemptCount(delivery)).toBe(policy.waits_seconds.length + 1);
    }),
  );
});

test('a wait that the receiver asks for can lengthen the schedule, up to a day, and never shortens it', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: DAY }), fc.integer({ min: 0, max: 400 * DAY }), (wait, asked) => {
      const { due } = afterAttempt(fresh, answer(429, asked), { waits_seconds: [wait], jitter: 0 }, 0);
      const median = [wait, asked, DAY].sort((a, b) => a - b)[1];
      expect(due / 1000).toBe(median);
    }),
    {
      examples: [
        [5, 60],
        [600, 60],
      ],
    },
  );
});

test('a success ends a delivery at any step, and 410 does so only where the profile says', () => {
  fc.assert(
    fc.property(policies, fc.nat(19), (policy, step) => {
      fc.pre(step < policy.waits_seconds.length);
      const after = (status) => afterAttempt({ ...fresh, step }, answer(status, undefined, 0, policy), policy).status;
      expect([after(204), after(410)]).toEqual(['delivered', policy.disable_on_410 ? 'failed' : 'retrying']);
    }),
  );
});

test('the log keeps the last 50 attempts, and goes on numbering', () => {
  let delivery = fresh;
  for (let n = 0; n < 60; n++) {
    delivery = afterAttempt({ ...delivery, manual: 'only' }, answer(500), { waits_seconds: [], jitter: 0 }, 0);
  }
  expect([delivery.attempts.length, delivery.attempts[0].number, attemptCount(delivery)]).toEqual([50, 11, 60]);
});
