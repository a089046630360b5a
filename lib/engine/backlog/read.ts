import { isFirstRequest, isOutdated } from '../../core/backlog/entry.ts';
import { type DrainPass, PAGE } from '../../core/backlog/pass.ts';
import { type BacklogPage, hasWaited, planPass, whatToRead } from '../../core/backlog/policy.ts';
import { PROBE_CANDIDATES, rangesOfCandidates, rangesOfNextType } from '../../core/backlog/probes.ts';
import { windowAt } from '../../core/backlog/rate-limit.ts';
import type { BacklogEntry, DrainState } from '../../core/records/backlog.ts';
import type { Range, Rows } from '../../core/records/paging.ts';
import type { WebhookContext } from '../deliveries/apply.ts';
import type { Needs } from '../services.ts';

export type ReadNeeds = Needs<'backlog' | 'health' | 'deliveries' | 'pacer'>;

/** Enough for the usual pass, which finds a few entries due. Reads double from there. */
const FIRST_READ = 10;

export async function take(rows: Rows<BacklogEntry>, most: number, isLast = (_entry: BacklogEntry) => false) {
  const entries: BacklogEntry[] = [];
  for await (const { value } of rows) if (value && (entries.push(value) === most || isLast(value))) break;
  return entries;
}

async function readProbeCandidates(backlog: ReadNeeds['backlog'], { webhook, state }: DrainPass) {
  async function firstOf(ranges: Range[], most: number): Promise<BacklogEntry[]> {
    for (const range of ranges) {
      const entries = await take(backlog.listByType(webhook.uid, { ...range, expected: most }), most);
      if (entries.length > 0) return entries;
    }
    return [];
  }
  const [next] = await firstOf(rangesOfNextType(state), 1);
  return next ? firstOf(rangesOfCandidates(state, next.type), PROBE_CANDIDATES) : [];
}

async function readPage({ backlog }: ReadNeeds, pass: DrainPass): Promise<BacklogPage> {
  const { uid } = pass.webhook;
  const wanted = whatToRead(pass);
  const [ready, later, probeCandidates] = await Promise.all([
    take(backlog.list(uid, 'ready', { expected: wanted.ready }), wanted.ready),
    wanted.rescanAfter === null
      ? take(backlog.list(uid, 'later', { expected: FIRST_READ }), PAGE, (entry) => !hasWaited(entry, pass))
      : take(backlog.list(uid, 'later', { after: wanted.rescanAfter, expected: PAGE }), PAGE),
    wanted.probeCandidates ? readProbeCandidates(backlog, pass) : undefined,
  ]);
  return { ready, later, probeCandidates };
}

/** Reads as much of a backlog as the policy asks for, and plans a pass. */
export async function readAndPlan(services: ReadNeeds, context: WebhookContext, state: DrainState) {
  const { deliveries, health, pacer } = services;
  const { webhook, mode, isStopped } = context;
  const { uid, rate_limit } = webhook;
  const now = Date.now();
  const used = (ahead: number) => (rate_limit === null ? 0 : pacer.used(uid, windowAt(rate_limit, now, ahead)));
  // Only a request of the drain's own needs to know whether it can borrow from the next window.
  const slotsUsed = await Promise.all([used(0), mode.initiator === 'drain' ? used(1) : 0]);
  const pass = { ...context, state, now, slotsUsed, quietUntil: 0 };
  const page = await readPage(services, pass);
  const draft = planPass(pass, page);

  // The rest is worth reading only once the draft shows that it matters. A stated wait forbids a probe.
  const mayProbe = page.probeCandidates || draft.requests.some(({ ahead }) => ahead);
  const quietUntil = mayProbe ? (await health.get(uid)).quietUntil : 0;
  // An outdated entry would block an ordered line, or waste a slot.
  const isBlocked = mode.keepsOrder && !isStopped && draft.requests.length === 0;
  const blockers = isBlocked ? page.ready.slice(0, 1).filter((entry) => !isFirstRequest(entry)) : [];
  const doubtful = blockers.length > 0 || rate_limit === null ? blockers : draft.messages.map(({ entry }) => entry);
  const records = await deliveries.getMany(doubtful.map(({ delivery }) => deliveries.key(uid, delivery)));
  const outdated = doubtful.filter((entry, position) => isOutdated(entry, records[position]));
  // Admission refuses that request, and gives its delivery the entry that it should have.
  if (blockers.length > 0 && outdated.length > 0) return { ...draft, requests: [{ entries: outdated }], nextAt: now };
  return quietUntil > now || outdated.length > 0 ? planPass({ ...pass, quietUntil }, { ...page, outdated }) : draft;
}
