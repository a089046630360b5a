import { newToken } from '../../core/records/ids.ts';
import type { DrainMessage } from '../../core/records/messages.ts';
import { NEVER, SECOND } from '../../core/time/units.ts';
import type { Needs } from '../services.ts';
import { wakeDrain } from './wake.ts';

/** Longer than `deliver` can run. */
const LEASE = 70 * SECOND;

/** The drain under a new lease, or undefined if this wake-up has no pass to make now. */
export async function takeLease(services: Needs<'drains' | 'queues'>, message: DrainMessage) {
  const { drains, queues } = services;
  const { tenant, webhook: uid, token, from, slow } = message;
  const read = await drains.get(uid);
  // A wake-up is sent before its token replaces `from`. If that write is late or was never made, make it now.
  const isUnregistered = read.token === from;
  const drain = isUnregistered ? ((await drains.setWakeUp(uid, message)) ?? (await drains.get(uid))) : read;
  const now = Date.now();
  // Any wake-up will do for a pass that is due. In a slow queue, each could otherwise be replaced before it came.
  const isPassDue = !drain.lease && drain.due !== null && drain.due <= now;
  const isSuperseded = (drain.lease?.of ?? drain.token) !== token;
  if (isSuperseded && !isPassDue) {
    // Its handler may have died between ending its lease and arranging the pass that was asked for meanwhile.
    const owner = { tenant, uid, slow_until: slow ? NEVER : 0 };
    if (!drain.lease && drain.wanted !== undefined)
      await wakeDrain(services, owner, Math.max(drain.wanted, now + SECOND), drain);
    return undefined;
  }
  // A copy of a message that is being handled waits, since acknowledging it could delete the original too.
  const due = drain.lease?.until ?? (isUnregistered || isPassDue ? now : message.due);
  const leased =
    due > now ? undefined : await drains.lease(uid, drain.token, newToken(), { of: token, until: now + LEASE });
  if (!leased) await queues.deliver({ ...message, due: due > now ? due : now + LEASE });
  return leased;
}
