import { expect, test } from 'vitest';
import { FAULT_KINDS } from '../../../lib/local/testing/faults.ts';
import { runChaos } from '../../support/chaos/run.ts';
import { announcementsOf } from '../../support/observe.ts';
import { ownProduct } from '../../support/use-product.ts';

const seed = Number(process.env.SEED ?? 1);

test('under every kind of fault no delivery is lost, stuck or reopened, the laws hold, and the log holds nothing confidential', async () => {
  const product = await ownProduct();
  const result = await runChaos(product, { seed, rounds: 6, eventsPerRound: 20, announced: announcementsOf(product) });

  expect(result).toMatchObject({ lost: 0, stuck: 0, wentBack: 0, unexpected: 0, leaked: [], deadLetters: [] });
  expect(result).toMatchObject({ ranOutEarly: 0, sentInsideStatedWait: 0, missedByStatus: 0, unreported: 0 });
  expect(result.outOfOrder).toBe(0);
  // Most are late or repeated under these faults, and how many are left to judge depends on how threads are scheduled.
  expect(result.inOrder).toBeGreaterThan(3);
  expect(result.certified).toBeGreaterThan(10);
  expect(Object.keys(product.runtime.faults.counts()).sort()).toEqual([...FAULT_KINDS].sort());
  expect(result.delivered).toBeGreaterThan(180);
  expect(result.failed).toBeGreaterThan(15);
  expect(Math.min(result.cancelled, result.expired)).toBeGreaterThan(0);
  expect(result.logLines).toBeGreaterThan(result.deliveries);
}, 300_000);
