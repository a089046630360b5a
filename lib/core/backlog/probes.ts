import type { BacklogEntry, DrainState } from '../records/backlog.ts';
import type { Range } from '../records/paging.ts';
import type { WebhookRecord } from '../records/webhook.ts';
import { SECOND } from '../time/units.ts';
import { CIRCUIT, statedWaitEnd } from '../webhook/status.ts';
import type { Entry } from './entry.ts';
import type { Choice, DrainPass } from './pass.ts';
import { windowAt } from './rate-limit.ts';

const TYPES_REMEMBERED = 8;
export const PROBE_CANDIDATES = 20;

/** Groups the backlog by type. The end of a uid is random, so a run of refused events is not probed in a row. */
export const probePositionOf = ({ type, delivery }: Entry) => `${type}#${delivery.slice(-12)}`;

const typeAt = (position: string) => position.slice(0, position.lastIndexOf('#'));
// `$` follows `#`.
const endOf = (type: string) => `${type}$`;

/** The first of these ranges that holds an entry gives the type whose turn it is. */
export function rangesOfNextType({ probed }: DrainState): Range[] {
  const last = probed.at(-1);
  return last === undefined ? [{}] : [{ from: endOf(typeAt(last)) }, {}];
}

/** The first of these ranges that holds an entry gives the candidates: those after the type's last probe. */
export function rangesOfCandidates({ probed }: DrainState, type: string): Range[] {
  const whole = { from: `${type}#`, to: endOf(type) };
  // A type that was forgotten starts where the latest probe did, which keeps moving.
  const last = probed.find((position) => typeAt(position) === type) ?? probed.at(-1);
  return last === undefined ? [whole] : [{ ...whole, after: `${type}#${last.slice(-12)}` }, whole];
}

/** Without a `round` it is the longest wait. */
export function waitAfterProbe({ rate_limit }: WebhookRecord, round = -1): number {
  const waits = CIRCUIT.probeWaitsSeconds;
  const wait = (waits[round] ?? Math.max(...waits)) * SECOND;
  return Math.max(wait, rate_limit === null ? 0 : windowAt(rate_limit, 0).ms);
}

/** The next probe of the open circuit, if there is one. A new URL is probed at once. */
export function nextProbe(webhook: WebhookRecord, { probe }: DrainState): DrainState['probe'] {
  if (webhook.probe === null) return null;
  const [circuit, openedAt] = [webhook.probe + (webhook.url_since || ''), webhook.change?.at ?? 0];
  if (probe?.circuit === circuit) return probe;
  return { circuit, round: 0, at: webhook.url_since > openedAt ? 0 : openedAt + waitAfterProbe(webhook, 0) };
}

/** Picks the delivery to probe an open circuit with. There are `candidates` only if a probe is due. */
export function chooseProbe({ webhook, state, now, quietUntil }: DrainPass, candidates?: BacklogEntry[]): Choice {
  const probe = nextProbe(webhook, state);
  if (!probe || !candidates) return {};
  if (quietUntil > now) return { remember: { probe: { ...probe, at: quietUntil } } };
  // A manual retry goes by itself.
  const entry = candidates.find((one) => !one.manual && now >= statedWaitEnd(one, webhook) && now < one.expires_at);
  const reached = entry ?? candidates.at(-1);
  const others = state.probed.filter((position) => typeAt(position) !== reached?.type);
  const round = probe.round + (entry ? 1 : 0);
  return {
    requests: entry ? [{ entries: [entry], ahead: 'probe' }] : [],
    remember: {
      probe: { ...probe, round, at: now + waitAfterProbe(webhook, entry ? round : 0) },
      probed: reached ? [...others, probePositionOf(reached)].slice(-TYPES_REMEMBERED) : state.probed,
    },
  };
}
