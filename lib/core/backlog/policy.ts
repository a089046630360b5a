import { isDeepStrictEqual } from 'node:util';
import type { BacklogEntry, DrainState } from '../records/backlog.ts';
import { NEVER } from '../time/units.ts';
import { holdsDeliveries, releasedAt } from '../webhook/status.ts';
import { type Entry, endsAt, goesEarly, inReadyLane, positionInLine, sortKeyOf, wakeTimeOf } from './entry.ts';
import { type DrainPass, PAGE, type Situation } from './pass.ts';
import { chooseProbe, nextProbe } from './probes.ts';

/** About one read unit. Entries that only need their ending written are never held, so a few more are always read. */
const LEAST_PAGE = 20;

/** What a pass has read of the backlog. */
export interface BacklogPage {
  ready: BacklogEntry[];
  /** The later lane through its first entry that must wait, or a page from where a rescan has got to. */
  later: BacklogEntry[];
  probeCandidates?: BacklogEntry[] | undefined;
  /** Entries that their deliveries have moved on from. Each gets a message, so that its record decides, but no slot. */
  outdated?: BacklogEntry[];
}

/** A change of the webhook has ended this entry's wait in the later lane. */
export const isCalledForward = (entry: Entry, { webhook, mode, now }: Situation) =>
  !mode.retriesApart || now >= endsAt(entry, webhook) || goesEarly(entry, webhook, now);

export const hasWaited = (entry: Entry, pass: DrainPass) =>
  wakeTimeOf(entry) <= pass.now || isCalledForward(entry, pass);

/** After each change that can call entries forward, the drain rescans the whole later lane once. */
function rescanOf({ webhook, state: { sweep } }: DrainPass): DrainState['sweep'] {
  const { times_disabled, mode, rescans, url_since } = webhook;
  const present = {
    released_at: Math.max(releasedAt(webhook), url_since, sweep.released_at),
    times_disabled,
    mode,
    rescans,
  };
  return isDeepStrictEqual({ ...sweep, ...present }, sweep) ? sweep : { ...present, after: '' };
}

/** How much of the backlog a pass needs, so that its cost follows what it sends. */
export function whatToRead(pass: DrainPass) {
  const { webhook, mode, isStopped, state, now } = pass;
  const mostToSend = isStopped || holdsDeliveries(webhook) ? 0 : mode.mostToSend(pass);
  return {
    ready: webhook.status === 'disabled' ? PAGE : Math.min(PAGE, mostToSend + LEAST_PAGE),
    rescanAfter: rescanOf(pass).after,
    probeCandidates: !isStopped && now >= (nextProbe(webhook, state)?.at ?? NEVER),
  };
}

/** When an entry needs the drain whatever else is in line: to end, to be probed, or because its own wait is over. */
function deadlineOf(entry: Entry, { webhook, isStopped, state, now }: DrainPass): number {
  // The end of a stop wakes the drain.
  const probeAt = isStopped ? NEVER : (nextProbe(webhook, state)?.at ?? NEVER);
  return Math.max(now, Math.min(endsAt(entry, webhook), probeAt, entry.lane === 'later' ? entry.due : NEVER));
}

/** When an entry that has just joined needs a pass. Undefined if that depends on the others in line. */
export function passTimeFor(entry: Entry, pass: DrainPass): number | undefined {
  const isHeld = holdsDeliveries(pass.webhook) && !entry.manual;
  const chance = entry.lane === 'later' || isHeld ? NEVER : pass.mode.nextChance?.(pass);
  return chance === undefined ? undefined : Math.min(chance, deadlineOf(entry, pass));
}

/** In the order of the line. A crash can leave a delivery with two entries, of which the first is enough. */
function lineUp(entries: BacklogEntry[]) {
  const firsts = new Map(entries.toReversed().map((entry) => [positionInLine(entry), entry]));
  return {
    waiting: [...firsts].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry),
    duplicates: entries.filter((entry) => firsts.get(positionInLine(entry)) !== entry),
  };
}

/**
 * What goes now, and when the next pass is due. While all sending is stopped only endings go. Otherwise the webhook's
 * mode chooses, and if it chooses nothing an open circuit may be probed.
 */
export function planPass(pass: DrainPass, { ready, later, probeCandidates, outdated = [] }: BacklogPage) {
  const { webhook, mode, isStopped, now } = pass;
  const rescan = rescanOf(pass);
  const isRescanning = rescan.after !== null;
  const isWaitOver = (entry: Entry) => hasWaited(entry, pass);
  const { waiting, duplicates } = lineUp([...ready, ...later.filter(isWaitOver)]);
  const isUnsendable = (entry: BacklogEntry) => now >= endsAt(entry, webhook) || outdated.includes(entry);
  const unsendable = waiting.filter(isUnsendable);
  const line = waiting.filter((entry) => !isUnsendable(entry));

  const hasMore = ready.length === whatToRead(pass).ready;
  const { messages = [], requests = [], nextAt = NEVER, remember } = isStopped ? {} : mode.choose(pass, line, hasMore);
  const going = new Set([...messages.map(({ entry }) => entry), ...requests.flatMap(({ entries }) => entries)]);
  const left = line.filter((entry) => !going.has(entry));
  const probe = requests.length > 0 ? {} : chooseProbe(pass, probeCandidates);

  const endOfPage = later.length === PAGE ? later.at(-1) : undefined;
  const sweep = { ...rescan, after: isRescanning && endOfPage ? sortKeyOf(endOfPage) : null };
  const state = { ...pass.state, ...remember, ...probe.remember, queued: left.length > 0 || hasMore, sweep };

  const staying = [...left.map(inReadyLane), ...later.filter((entry) => !isWaitOver(entry))];
  const unreadReadyMayGo = hasMore && (unsendable.length > 0 || !left.some(({ lane }) => lane === 'ready'));
  // A rescan that began on an earlier page has not seen the start of its lane.
  const unreadLaterMayGo = Boolean(rescan.after) || (endOfPage && (isRescanning || isWaitOver(endOfPage)));
  const deadlines = staying.map((entry) => deadlineOf(entry, { ...pass, state }));
  return {
    messages: [...unsendable.map((entry) => ({ entry, due: now })), ...messages],
    requests: [...requests, ...(probe.requests ?? [])],
    toReady: left.filter(({ lane }) => lane === 'later'),
    duplicates,
    state,
    nextAt: unreadReadyMayGo || unreadLaterMayGo || requests.length > 0 ? now : Math.min(nextAt, ...deadlines),
  };
}

export type Plan = ReturnType<typeof planPass>;
