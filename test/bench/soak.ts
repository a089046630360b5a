// npm run soak [-- --seed N --deliveries N --stories N]
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { searchApart } from '../simulation/run-apart.ts';
import { runChaos } from '../support/chaos/run.ts';
import { bootKillableRuntime } from '../support/killable-runtime.ts';
import { OFFLINE } from '../support/offline.ts';
import { startProduct } from '../support/product.ts';

Object.assign(process.env, OFFLINE);

const ROUNDS = 24;
// The scene makes about 2.7 deliveries of an event; counting fewer gives at least the number asked for.
const DELIVERIES_PER_EVENT = 2.5;

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: `${Date.now() % 1e6}` },
    deliveries: { type: 'string', default: '10000' },
    stories: { type: 'string', default: '20000' },
  },
});
const [seed, wanted, runs] = [values.seed, values.deliveries, values.stories].map(Number);
if (!Number.isInteger(seed) || !(wanted > 0 && runs > 0))
  throw new Error('--seed, --deliveries and --stories take whole numbers.');

console.log(`Seed ${seed}`);
const simulating = searchApart({ seed, runs, most: 5 }).then(({ stories, met, found }) => {
  console.table({ stories, ...met });
  for (const { breach, story } of found) console.log(`${breach} The story: ${JSON.stringify(story)}`);
  return found.length === 0;
});

const product = await startProduct({}, bootKillableRuntime);
const started = performance.now();
const faults = {};
let killedInFlight = 0;

async function countFaults() {
  for (const [kind, count] of Object.entries(await product.runtime.faults.counts())) {
    faults[kind] = (faults[kind] ?? 0) + count;
  }
}

async function killMidway(round, random) {
  await sleep(random() * 3000);
  await countFaults();
  const inFlight = (await product.runtime.queues()).reduce((sum, queue) => sum + queue.in_flight, 0);
  killedInFlight += inFlight;
  await product.runtime.crash();
  console.log(`Round ${round + 1} of ${ROUNDS}: kill -9 with ${inFlight} messages in flight`);
}

try {
  const eventsPerRound = 10 * Math.ceil(wanted / DELIVERIES_PER_EVENT / ROUNDS / 10);
  const { leaked, deadLetters, ...counts } = await runChaos(product, {
    seed,
    rounds: ROUNDS,
    eventsPerRound,
    interrupt: killMidway,
  });
  await countFaults();
  const mustBeZero = {
    lost: counts.lost,
    stuck: counts.stuck,
    wentBack: counts.wentBack,
    unexpected: counts.unexpected,
    ranOutEarly: counts.ranOutEarly,
    sentInsideStatedWait: counts.sentInsideStatedWait,
    missedByStatus: counts.missedByStatus,
    outOfOrder: counts.outOfOrder,
    unreported: counts.unreported,
    leaked: leaked.length,
    queuesWithDeadLetters: deadLetters.length,
  };
  const seconds = Math.round((performance.now() - started) / 1000);
  console.table(faults);
  console.table({ ...counts, ...mustBeZero, kills: ROUNDS, killedInFlight, seconds });
  const keptTheLaws = await simulating;
  process.exitCode = !keptTheLaws || Object.values(mustBeZero).some(Boolean) || counts.deliveries < wanted ? 1 : 0;
} finally {
  await product.stop();
}
