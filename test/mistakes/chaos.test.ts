import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { runChaos } from '../support/chaos/run.ts';
import { assemblyWithMistake } from '../support/mutant.ts';
import { newDataDir } from '../support/runtime.ts';
import { ownProduct } from '../support/use-product.ts';

test('the chaos test finds stuck deliveries when a message is acknowledged before its retry is enqueued', async () => {
  const folder = newDataDir();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const assemblyDir = await assemblyWithMistake(folder, {
    file: 'lib/engine/deliveries/apply.ts',
    replace: 'await queues.deliver(attemptMessage(webhook, delivery, effect.due))',
    by: 'setTimeout(() => queues.deliver(attemptMessage(webhook, delivery, effect.due)), 2000)',
  });
  const result = await runChaos(await ownProduct({ assemblyDir }), {
    seed: 1,
    rounds: 1,
    eventsPerRound: 10,
    stuckOnly: true,
  });
  expect(result.stuck).toBeGreaterThan(0);
});
