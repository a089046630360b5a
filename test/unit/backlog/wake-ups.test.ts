import { beforeEach, describe, expect, test } from 'vitest';
import { NEW_DRAIN } from '../../../lib/core/records/backlog.ts';
import { takeLease } from '../../../lib/engine/backlog/lease.ts';
import { wakeDrain } from '../../../lib/engine/backlog/wake.ts';
import { upTo } from '../../support/observe.ts';

describe('a wake-up that is ten minutes late in a long queue', () => {
  const webhook = { tenant: { id: 'acme', uid: 't' }, uid: 'w', slow_until: 0 };
  let [drain, queue] = [null, []];
  const changeFrom = async (from, changes) => (drain.token === from ? Object.assign(drain, changes) : undefined);
  const services = {
    queues: { deliver: async (message) => queue.push(message) },
    drains: {
      get: async () => ({ ...drain }),
      setWakeUp: (_, { from, token, due }) => changeFrom(from, { token, due, lease: undefined }),
      lease: (_, from, token, lease) => changeFrom(from, { token, lease }),
    },
  };

  beforeEach(() => {
    drain = { token: 'late', due: Date.now() - 600_000, state: NEW_DRAIN };
    queue = [{ ...drain, from: '', kind: 'drain', tenant: webhook.tenant, webhook: webhook.uid }];
  });

  test('is replaced once, however many notice', async () => {
    for (const _ of upTo(20)) await wakeDrain(services, webhook, Date.now());
    expect(queue).toHaveLength(2);
  });

  test('still makes the pass if it comes before its replacement, which is then dropped', async () => {
    await wakeDrain(services, webhook, Date.now());
    const [late, replacement] = queue;
    expect(await takeLease(services, late)).toMatchObject({ lease: { of: 'late' } });
    expect(await takeLease(services, replacement)).toBeUndefined();
    expect(queue).toHaveLength(2);
  });
});
