import { type Window, windowAt } from '../../core/backlog/rate-limit.ts';
import type { WebhookRecord } from '../../core/records/webhook.ts';
import type { Needs } from '../services.ts';
import type { Request } from './request.ts';

const isManual = ({ members }: Request) => members.some(({ delivery }) => delivery.manual !== null);

/**
 * The requests that the rate limit lets go now. The drain only hands out about the right number: this count, made just
 * before the requests, is what holds the limit when messages come late or twice.
 */
export async function takeSlots(services: Needs<'pacer' | 'drains'>, webhook: WebhookRecord, requests: Request[]) {
  const { uid, rate_limit } = webhook;
  if (rate_limit === null) return requests;
  const othersWait = requests.some(({ isNewcomer }) => isNewcomer) && (await services.drains.get(uid)).state.queued;
  const now = Date.now();
  const take = async (asking: Request[], window: Window) =>
    asking.length === 0 ? [] : asking.slice(0, await services.pacer.take(uid, window, asking.length));
  const inTurn = requests.filter((one) => isManual(one) || !(othersWait && one.isNewcomer));
  const granted = await take(inTurn, windowAt(rate_limit, now));
  // A manual retry may borrow from the next window.
  const borrowing = requests.filter((one) => isManual(one) && !granted.includes(one));
  return [...granted, ...(await take(borrowing, windowAt(rate_limit, now, 1)))];
}
