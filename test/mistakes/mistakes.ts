// Mistakes that the simulation must find. Each names the law that it breaks, and narrows the stories so that a few
// hundred are enough.

const SINGLE = { mode: 'push', batch: null };
const ORDERED = { mode: 'ordered', batch: null };
const PLAIN = {
  profile: 'standard',
  rate: null,
  deliveryMode: SINGLE,
  vault: 'secrets-manager',
  queue: 'prompt',
  stalls: 0,
  faults: 0,
};
const burstOf = (count) => ({ type: 'order', count, apart: 0 });
const receiver = (first, mendedAfter = 7200) => ({ first, later: [], mendedAfter });
const [UP, DOWN] = [receiver({ kind: 'up' }), receiver({ kind: 'down' })];

const mistake = (law, file, replace, by, stories) => ({
  law,
  mistake: { file, replace, by },
  fixed: { ...PLAIN, ...stories },
});

/** One for each row of the table of races in docs/architecture.md, under that row's words. */
// biome-ignore format: a table
export const RACES = {
  'A retry or replay starts a second chain beside a waiting retry': mistake(
    1, 'lib/core/delivery/machine.ts', 'if (trigger.generation !== delivery.generation) return becomes(delivery);', '',
    { kinds: ['retry', 'replay'], calls: [], receiver: DOWN, schedule: [5, 5, 5, 5], firstBurst: burstOf(2) },
  ),
  'A delivery joins the backlog just after the pass that a resume started': mistake(
    '(4|5|7|14)', 'lib/engine/backlog/wake.ts', 'services.webhooks.get(tenant.uid, uid)', 'before.webhook',
    { given: [[1, { kind: 'pause' }]], kinds: ['resume'], calls: ['deliver BatchWriteItem'], receiver: UP, firstBurst: { ...burstOf(3), apart: 1 }, bursts: [] },
  ),
  'A delivery joins while the drain is finding the backlog empty': mistake(
    '(5|7|14)', 'lib/engine/backlog/drain.ts', 'if (drain?.wanted === undefined) return;', 'if (drain || !drain) return;',
    { kinds: ['publish'], calls: ['deliver Query'], receiver: UP, deliveryMode: ORDERED, firstBurst: burstOf(1), bursts: [] },
  ),
  'A wake-up comes twice': mistake(
    'of order', 'lib/engine/backlog/lease.ts', 'drain.lease?.until ?? (isUnregistered || isPassDue ? now : message.due)', 'now',
    { actions: [], queue: 'doubles', receiver: UP, deliveryMode: ORDERED },
  ),
  'A wake-up is lost': mistake(
    '(5|7|14)', 'lib/engine/backlog/wake.ts', 'webhook: uid, due, slow });', 'webhook: uid, due, slow }).catch(() => undefined);',
    { kinds: ['fault'], calls: ['deliver SendMessageBatch'], receiver: UP, deliveryMode: ORDERED, firstBurst: burstOf(1), bursts: [] },
  ),
  'A delivery joins again before its old entry is removed': mistake(
    '(4|5|7|14)', 'lib/aws/backlog.ts', ", { when: 'rev = :rev', values: { ':rev': entry.rev } })", ')',
    { kinds: ['pause', 'resume', 'mode'], calls: ['deliver SendMessageBatch', 'deliver DeleteItem'], receiver: UP, rate: 1, firstBurst: burstOf(12) },
  ),
  'A webhook is disabled and enabled before the next pass': mistake(
    6, 'lib/core/webhook/status.ts', "'disabled' ? 1 : 0", "'disabled' ? 0 : 0",
    { given: [[10, { kind: 'disable' }]], kinds: ['resume'], calls: ['jobs'], receiver: DOWN, schedule: [1200] },
  ),
  'A crash after `failed` is written loses the pause and the mail': mistake(
    7, 'lib/core/delivery/machine.ts', 'const isAdmitted =', 'if (!isOpen(stored)) return becomes(stored);\n  const isAdmitted =',
    { kinds: ['fault'], calls: ['deliver PutItem deliveries', 'deliver PutEvents'], receiver: DOWN, schedule: [] },
  ),
  'A crash after a change of status loses its job': mistake(
    '(4|7|14)', 'lib/engine/webhooks/change-status.ts', 'await queues.job({ ...job, backstop: true }, change.at + AFTER_ANY_WRITER);', '',
    { kinds: ['pause', 'fault'], calls: ['api PutItem', 'api SendMessageBatch'], receiver: UP, firstBurst: burstOf(1) },
  ),
  'A crash after a change of settings leaves the backlog asleep': mistake(
    '(5|7|14)', 'lambdas/api/actions/save-webhook.ts', 'if (changesFlow(current, next))', 'if (!next)',
    { given: [[1, { kind: 'mode', to: SINGLE }]], kinds: ['fault'], calls: ['api GetItem drain'], deliveryMode: { mode: 'pull', batch: null }, receiver: UP, bursts: [] },
  ),
  'A create dies and leaves a secret': mistake(
    7, 'lambdas/jobs/erase.ts', "job.pass === 'unsaved' && (await services.webhooks.get(tenant.uid, uid))", "job.pass === 'unsaved'",
    { kinds: ['create', 'fault'], calls: ['api PutItem', 'api BatchWriteItem'], receiver: UP, firstBurst: burstOf(1) },
  ),
  'A rotation and an edit cross': mistake(
    14, 'lambdas/api/actions/save-webhook.ts', 'await services.vault.read(current);', 'await services.vault.read(webhook);',
    { kinds: ['rotate', 'edit'], calls: ['api PutItem'], receiver: DOWN, schedule: [60, 1200], firstBurst: burstOf(1) },
  ),
  'The URL changes while the old one answers': mistake(
    14, 'lib/engine/webhooks/change-status.ts', 'current.url_since !== webhook.url_since', 'false',
    { kinds: ['move'], calls: ['request', 'deliver PutItem deliveries'], receiver: receiver({ kind: 'gone' }) },
  ),
  'An event is erased between its reading and its request': mistake(
    13, 'lib/engine/sending/reading.ts', 'Date.now() - request.readAt >= READING_LASTS', 'false',
    { kinds: ['erase'], calls: ['deliver GetSecretValue', 'deliver BatchGetItem'], receiver: UP },
  ),
  'An answer quotes an event that was erased meanwhile': mistake(
    13, 'lambdas/jobs/erase-payload.ts', 'await eraseFromLog(services, tenant, event);', '',
    { kinds: ['erase'], calls: ['deliver PutItem deliveries'], receiver: DOWN },
  ),
  'An event is matched against a cached list that lacks a new webhook': mistake(
    7, 'lib/aws/webhooks.ts', 'webhookCache.bypassedDuring(draft.tenant.uid, () => store.create(draft))', 'store.create(draft)',
    { kinds: ['create', 'publish'], calls: [], receiver: UP, idleWebhooks: 5, firstBurst: { ...burstOf(6), apart: 1 } },
  ),
  'An operational event comes twice, and two mails go out': mistake(
    7, 'lambdas/notify/notify.ts', 'mailed || (mailing?.until ?? 0) > Date.now()', 'mailed',
    { kinds: ['forge'], calls: ['notify SendEmail'], receiver: receiver({ kind: 'gone' }), queue: 'doubles' },
  ),
  'Slow endpoints take every invocation': mistake(
    10, 'lib/core/webhook/status.ts', '=> now < slow_until', '=> now < slow_until && false',
    { actions: [], hasBystander: true, receiver: receiver({ kind: 'slow', seconds: 12 }), firstBurst: { ...burstOf(100), apart: 1 }, bursts: [] },
  ),
  'A backlog finds all sending stopped just as the stop ends': mistake(
    '(5|7|14)', 'lib/engine/backlog/drain.ts', '(await fleet.getStop()) ? nextAt', 'true ? nextAt',
    { given: [[1, { kind: 'stop', seconds: 300 }]], kinds: ['start again'], calls: ['deliver PutItem stopped'], receiver: UP, firstBurst: { ...burstOf(2), apart: 10 }, bursts: [] },
  ),
  'A producer forges an operational event': mistake(
    7, 'lambdas/notify/notify.ts', 'if (!change) return;', "if (!change) return mailer.send({ from: mailer.from, to: tenant.alert_emails, subject: '', text: 'Your webhook is disabled.' });",
    { kinds: ['forge'], calls: [], receiver: UP },
  ),
};

/** For the laws that no race stands for, and for the drain's wake-up. */
// biome-ignore format: a table
export const OTHER_MISTAKES = {
  'nothing wakes a drain': mistake(
    '(4|5|7|14)', 'lib/engine/backlog/wake.ts', 'const { drains } = services;', 'const { drains } = services;\n  if (drains) return;', {},
  ),
  'an early attempt uses up the schedule': mistake(
    1, 'lib/core/delivery/retry.ts', 'const isEarly = manual === null &&', 'const isEarly = false &&',
    { kinds: ['pause', 'resume'], calls: [], receiver: DOWN, schedule: [1200] },
  ),
  'an early attempt ignores a stated wait': mistake(
    2, 'lib/core/backlog/entry.ts', ' && now >= not_before', '',
    { kinds: ['pause', 'resume'], calls: [], receiver: receiver({ kind: 'throttling', each30s: 0, retryAfter: 3600 }) },
  ),
  'a refusal of content counts towards the circuit': mistake(
    3, 'lib/core/delivery/verdict.ts', '[400, 409, 415, 422]', '[]',
    { actions: [], receiver: receiver({ kind: 'refuses type', type: 'order', status: 400 }, 60), firstBurst: burstOf(27) },
  ),
  'a recovery leaves waiting retries alone': mistake(
    4, 'lib/core/backlog/policy.ts', '|| goesEarly(entry, webhook, now)', '', { kinds: ['pause', 'resume'], calls: [], receiver: DOWN },
  ),
  'the drain wakes late': mistake(
    5, 'lib/core/backlog/rate-limit.ts', '?? 0) - LEAD', '?? 0) + 10 * LEAD', { actions: [], rate: 1, firstBurst: burstOf(27) },
  ),
  "a delivery passes the operator's stop": mistake(
    6, 'lib/core/delivery/machine.ts', 'if (isStopped || !by', 'if (!by', { kinds: ['stop', 'publish'], calls: [] },
  ),
  'the end of retention is not reported': mistake(
    7, 'lib/core/delivery/state.ts', "delivered.', 'announce')", "delivered.', null)", { kinds: ['pause', 'publish'], calls: [] },
  ),
  'an earlier success is no excuse': mistake(
    8, 'lib/core/webhook/reactions.ts', 'last.at - HOUR', 'last.at', { actions: [], schedule: [], behaviours: ['refuses type'] },
  ),
  'the drain polls': mistake(
    9, 'lib/core/backlog/policy.ts', 'Math.min(nextAt,', 'Math.min(line.length ? now + 60_000 : NEVER, nextAt,', { kinds: ['pause', 'publish'], calls: [] },
  ),
  'a batch holds only its first delivery': mistake(
    11, 'lib/engine/sending/attempt.ts', 'others.map(outgoing)', '[]', { deliveryMode: { mode: 'push', batch: { max_events: 5, max_wait_seconds: 0 } } },
  ),
  'a delivery passes one that waits': mistake(
    'of order', 'lib/core/backlog/batches.ts', 'if (mode.keepsOrder && (goesAt', 'if (false && (goesAt', { deliveryMode: ORDERED },
  ),
};
