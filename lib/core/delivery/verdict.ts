import { LIMITS } from '../api/limits.ts';
import type { Format } from '../formats/format.ts';
import { parseRetryAfter } from '../guard/retry-after.ts';
import type { Profile } from '../profile/types.ts';
import { SECOND } from '../time/units.ts';

/** What a request came to, in words that fit any transport. Nothing after this reads a status code. */
export interface Verdict {
  /**
   * `refused` and `too large` are about the content, so the endpoint is up. `gone` asks for no more deliveries. `moved` is a failure
   * at a URL that the webhook no longer has. `leased` is a hand-over to a consumer, who answers later. `put off` found no
   * room in a pull's answer, and `unsent` is a body that could not be made.
   */
  kind: 'accepted' | 'refused' | 'too large' | 'gone' | 'moved' | 'unavailable' | 'leased' | 'put off' | 'unsent';
  /** The end of a wait that the receiver stated, or of a lease. */
  waitUntil?: number | undefined;
  /** Why no other attempt may follow. */
  finalReason?: string | undefined;
}

export const wasAnswered = ({ kind }: Verdict) => kind !== 'leased' && kind !== 'put off' && kind !== 'unsent';
export const isFailure = (verdict: Verdict) => wasAnswered(verdict) && verdict.kind !== 'accepted';
export const splitsBatch = ({ kind }: Verdict, size: number) => size > 1 && (kind === 'too large' || kind === 'unsent');
export const showsEndpointUp = ({ kind }: Verdict) => kind === 'accepted' || kind === 'refused' || kind === 'too large';

interface HttpAnswer {
  statusCode: number | null;
  error: string | null;
  retryAfter: string | null;
  excerpt: string | null;
}

const CONTENT_REFUSALS = [400, 409, 415, 422];
/** PagerDuty's 429 names no wait, and a schedule of a few seconds would spend every attempt inside one limit. */
const UNSTATED_WAIT_SECONDS = 60;
const GONE = 'The endpoint answered 410 Gone, which asks for no more deliveries.';
const FINAL_MEANINGS = {
  delivery: 'it will not take this message, so it is not sent again',
  webhook: 'this URL was removed or revoked. Give the webhook a new one',
};

function serviceWait(service: Format, status: number, answer: HttpAnswer, now: number): number | undefined {
  if (status !== 429 && status !== 503) return undefined;
  // The header comes first: its unit is certain, and Discord's body counts milliseconds under older versions.
  const stated = parseRetryAfter(answer.retryAfter, now) ?? service.waitInBody?.(answer.excerpt ?? '');
  return stated ?? (status === 429 ? UNSTATED_WAIT_SECONDS : undefined);
}

/** `service` is the chat or paging service that answered, if one did. Some of those refuse in the body of a 2xx. */
export function verdictOfHttp(
  answer: HttpAnswer,
  retry: Profile['retry'],
  service: Format | undefined,
  now: number,
): Verdict {
  const status = answer.error === null ? service?.refusalInBody?.(answer.excerpt ?? '') : (answer.statusCode ?? 0);
  if (status === undefined) return { kind: 'accepted' };
  const ofHeader = retry.honor_retry_after ? parseRetryAfter(answer.retryAfter, now) : undefined;
  const seconds = (service && serviceWait(service, status, answer, now)) ?? ofHeader;
  const waitUntil = seconds ? Math.ceil(now + Math.min(seconds, LIMITS.waitSeconds) * SECOND) : undefined;
  if (answer.error === null) return { kind: 'unavailable', waitUntil };
  if (status === 410 && retry.disable_on_410) return { kind: 'gone', finalReason: GONE };
  const scope = service?.final?.[status];
  const finalReason = scope && `The service answered ${status}: ${FINAL_MEANINGS[scope]}.`;
  if (scope === 'webhook') return { kind: 'gone', finalReason };
  const kind = status === 413 ? 'too large' : CONTENT_REFUSALS.includes(status) ? 'refused' : 'unavailable';
  return { kind, waitUntil, finalReason };
}
