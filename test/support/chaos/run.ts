import assert from 'node:assert';
import { DAY, HOUR } from '../product.ts';
import { auditDeliveries, auditLog, OPEN, watchEndings } from './audit.ts';
import { auditLaws } from './laws.ts';
import { auditOrder } from './order.ts';
import { newSecret, PAYLOAD_MARK, seededRandom, setScene } from './scene.ts';

const FAULT_RATES = {
  throttle: 0.02,
  serverError: 0.02,
  lostResponse: 0.02,
  partialBatch: 0.05,
  duplicateMessage: 0.05,
  reorderMessage: 0.05,
  staleRead: 0.5,
  secretNotVisible: 0.5,
  kill: 0.003,
  deadConnection: 0.01,
  clockBehind: 0.1,
  clockAhead: 0.1,
};

/** Repeats a call that met a fault, as a careful client would. */
async function insist(product, key, path, body, { method = 'POST', isDone = () => true } = {}) {
  for (let tries = 0; tries < 50; tries++) {
    const answer = await product.request(method, `/api/v1${path}`, { key, body });
    assert(answer.status < 300 || answer.status >= 500, answer.text);
    if (answer.status < 300 && isDone(answer.body)) return answer.body;
  }
  assert.fail(`${path} kept failing.`);
}

/** Ten events, by HTTP or by the bus. */
async function publishTen(product, scene, random, name) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const events = Array.from({ length: 10 }, (_, n) => {
    const [tenant, id] = [pick(scene.tenants), `${name}-${n}`];
    const { name: type, example } = pick(tenant.types);
    return {
      tenant_id: tenant.id,
      type,
      id,
      sequence: ++scene.sequence,
      data: { ...example, key: id, note: PAYLOAD_MARK },
    };
  });
  for (const { tenant_id, type, id } of events) {
    for (const { tenant, wants, expected } of scene.webhooks) {
      if (tenant.id === tenant_id && wants(type)) expected.push(id);
    }
  }
  if (random() < 0.5) await product.putEvents(...events.map(({ type, ...detail }) => [type, detail]));
  else
    await insist(
      product,
      product.runtime.adminKey,
      '/events/batch',
      { events },
      { isDone: ({ results }) => results.every(({ id }) => id) },
    );
}

/** Two consumers of each pull webhook, which die before they handle a delivery unless `handles` says otherwise. */
function consume(product, { webhooks }, handles) {
  async function consumer({ tenant, path, accept }) {
    for (;;) {
      const { deliveries } = await insist(product, tenant.key, `${path}/pull`, { lease_seconds: 600 });
      if (deliveries.length === 0) return;
      const handled = deliveries.filter(handles);
      for (const { body } of handled) accept(JSON.parse(body));
      await insist(product, tenant.key, `${path}/ack`, { ids: handled.map(({ id }) => id) });
    }
  }
  return Promise.all(webhooks.filter(({ mode }) => mode === 'pull').flatMap((one) => [consumer(one), consumer(one)]));
}

async function pause(product, { tenant, path, pauses }) {
  await insist(product, tenant.key, `${path}/pause`);
  pauses.push({ from: await product.runtime.now(), to: Number.POSITIVE_INFINITY });
}

async function resume(product, { tenant, path, pauses }) {
  const now = await product.runtime.now();
  for (const paused of pauses) paused.to = Math.min(paused.to, now);
  await insist(product, tenant.key, `${path}/resume`);
}

/** Stops all sending for a few minutes, with work under way. To the laws it is a pause of every webhook. */
async function stopAndGoOn(product, { webhooks }) {
  const { adminKey } = product.runtime;
  await insist(product, adminKey, '/fleet/pause');
  const stop = { from: await product.runtime.now(), to: Number.POSITIVE_INFINITY };
  await product.advance(200);
  stop.to = await product.runtime.now();
  for (const { pauses } of webhooks) pauses.push(stop);
  await insist(product, adminKey, '/fleet/resume');
}

async function meddle(product, { front }, webhook, random) {
  const { tenant, path, toggled, rotated, certified, secrets } = webhook;
  if (toggled && random() < 0.6) await pause(product, webhook);
  if (rotated && random() < 0.5) {
    secrets.push(newSecret());
    await insist(product, tenant.key, `${path}/rotate-secret`, { secret: secrets.at(-1) });
  }
  if (certified && random() < 0.5)
    await insist(product, tenant.key, path, { tls: front.newTls() }, { method: 'PATCH' });
  if (toggled && random() < 0.6) await resume(product, webhook);
}

async function switchOffAndOn(product, { tenant, path, openWhenDisabled }) {
  const { deliveries } = await insist(product, tenant.key, `${path}/deliveries?limit=250`, undefined, {
    method: 'GET',
  });
  await insist(product, tenant.key, path, { active: false }, { method: 'PATCH' });
  const now = await product.runtime.now();
  for (const { id, status } of deliveries) if (OPEN.includes(status)) openWhenDisabled.set(id, now);
  await insist(product, tenant.key, path, { active: true }, { method: 'PATCH' });
}

/** In steps, since a queue keeps a message for 14 days. */
async function outliveRetention(product) {
  for (const days of [10, 10, 10]) {
    await product.runtime.jump(days * DAY);
    await product.advance(HOUR);
  }
}

/** Mends every receiver but the dead one, does what an operator and tenants would, and lets two days pass. */
async function calmDown(product, scene) {
  Object.assign(scene, { calm: true, outage: false });
  for (const webhook of scene.webhooks) if (webhook.toggled) await resume(product, webhook);
  await product.advance(HOUR);
  await product.runtime.faults.clear();
  await product.advance(DAY);
  const { dead_letters } = await product.admin.get('/dead-letters');
  for (const { name, messages } of dead_letters)
    if (messages) await product.admin.post(`/dead-letters/${name}/redrive`);
  for (const { tenant, path, get, abandoned } of scene.webhooks) {
    if (!abandoned && (await get()).status === 'paused') await tenant.api.post(`${path}/resume`);
  }
  await product.advance(DAY);
  await consume(product, scene, () => true);
  return dead_letters.reduce((sum, { messages }) => sum + messages, 0);
}

/**
 * Publishes, pauses, resumes, disables and rotates under every kind of fault, and counts what became of each delivery.
 * `interrupt` runs in each round while its work is under way. With `stuckOnly` it ends before retention does.
 */
export async function runChaos(
  product,
  { seed, rounds, eventsPerRound, interrupt = () => undefined, announced, stuckOnly },
) {
  const random = seededRandom(seed);
  const scene = await setScene(product, seededRandom(`${seed} receivers`));
  const countWentBack = watchEndings(product);
  for (let round = 0; round < rounds; round++) {
    await product.runtime.faults.set({ seed: seed + round, rates: FAULT_RATES });
    scene.outage = round % 6 === 1 || round % 6 === 2;
    const batches = Array.from({ length: eventsPerRound / 10 }, (_, n) => `e${round}-${n}`);
    await Promise.all([
      ...batches.map((name) => publishTen(product, scene, random, name)),
      ...scene.webhooks.map((webhook) => meddle(product, scene, webhook, random)),
    ]);
    await interrupt(round, random);
    if (round % 6 === 3) await stopAndGoOn(product, scene);
    await product.advance(Math.floor(random() * 120));
    await consume(product, scene, () => random() < 0.7);
    await countWentBack();
    for (const webhook of scene.webhooks)
      if (webhook.switched && round % 2 === 1) await switchOffAndOn(product, webhook);
  }
  const redriven = await calmDown(product, scene);
  // Audited now, as the end of retention would make a stuck delivery read as failed.
  const tended = await auditDeliveries(scene.webhooks.filter(({ abandoned }) => !abandoned));
  if (!stuckOnly) await outliveRetention(product);
  scene.front.stop();
  if (stuckOnly) return { stuck: tended.stuck };
  return {
    ...(await auditDeliveries(scene.webhooks)),
    stuck: tended.stuck,
    certified: (await auditDeliveries(scene.webhooks.filter(({ certified }) => certified))).delivered,
    ...(await auditLaws(product, scene.webhooks, announced)),
    ...(await auditOrder(scene.webhooks)),
    ...auditLog(product.runtime.logFile, scene.confidential()),
    wentBack: await countWentBack(),
    redriven,
    deadLetters: await product.deadLetters(),
  };
}
