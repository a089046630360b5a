import { windowAt } from '../../core/backlog/rate-limit.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import type { Needs } from '../services.ts';
import type { Request } from './request.ts';

const isManual = ({ members }: Request) => members.some(({ delivery }) => delivery.manual !== null);

/**
 * The requests that the rate limit lets go now. The drain only hands out about the right number: this count, made just
 * before the requests, is what holds the limit when messages come late or twice.
 */
export async function takeSlots(
  { pacer, drains }: Needs<'pacer' | 'drains'>,
  webhook: WebhookRecord,
  requests: Request[],
) {
  const { uid, rate_limit } = webhook;
  if (rate_limit === null) return requests;
  const othersWait = requests.some(({ isNewcomer }) => isNewcomer) && (await drains.get(uid)).state.queued;
  const now = Date.now();
  const take = async (asking: Request[], windowsAhead: number) =>
    asking.length === 0
      ? []
      : asking.slice(0, await pacer.take(uid, windowAt(rate_limit, now, windowsAhead), asking.length));
  const granted = await take(
    requests.filter((one) => isManual(one) || !(othersWait && one.isNewcomer)),
    0,
  );
  // A manual retry may borrow from the next window.
  return [
    ...granted,
    ...(await take(
      requests.filter((one) => isManual(one) && !granted.includes(one)),
      1,
    )),
  ];
}
