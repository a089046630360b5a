import { NEVER, SECOND } from '../../time/units.ts';
import { holdsDeliveries } from '../../webhook/status.ts';
import { goesEarly } from '../entry.ts';
import { type Choice, type DeliveryMode, PAGE } from '../pass.ts';
import { handOutSlots, nextSlotAt } from '../rate-limit.ts';

/** How long after its time a delayed message can come. */
const ON_THE_WAY = 2 * SECOND;

/** One delivery to a request, side by side: all of them, or as many as the next windows of a rate limit take. */
export const single: DeliveryMode = {
  initiator: 'message',
  keepsOrder: false,
  retriesApart: true,
  mostToSend: (pass) => handOutSlots(pass, PAGE).length,
  nextChance: (pass) => nextSlotAt(pass, pass.state.fed),

  choose(pass, line) {
    const { webhook, state, now } = pass;
    const allowed = holdsDeliveries(webhook) ? line.filter(({ manual }) => manual) : line;
    const slots = handOutSlots(pass, allowed.length);
    const messages: Choice['messages'] = [];
    let last = { due: state.handed_out_until, fed: state.fed };
    for (const entry of allowed) {
      const [slot] = slots;
      if (!slot) break;
      // In a backlog as old as retention, every slot would otherwise go to a delivery that ends before it is sent.
      const wouldExpire = webhook.rate_limit !== null && entry.expires_at <= slot.due + ON_THE_WAY;
      // Another mode kept it in line for its retry. Its message only moves it to the later lane.
      const isNotDue = entry.due > slot.due && !goesEarly(entry, webhook, now);
      messages.push({ entry, due: wouldExpire ? Math.max(now, entry.expires_at) : slot.due });
      if (!wouldExpire && !isNotDue) last = slots.shift() ?? last;
    }
    const nextAt = messages.length < allowed.length ? nextSlotAt(pass, last.fed) : NEVER;
    return { messages, nextAt, remember: { fed: last.fed, handed_out_until: last.due } };
  },
};
