import { FORMAT_VERSION } from '../../lib/core/records/common.ts';
import { type AttemptMessage, deliverMessage, type ProbeMessage } from '../../lib/core/records/messages.ts';
import { isSlow } from '../../lib/core/webhook/status.ts';
import { drainBacklog } from '../../lib/engine/backlog/drain.ts';
import { contextOf } from '../../lib/engine/deliveries/apply.ts';
import { followUp } from '../../lib/engine/sending/follow-up.ts';
import { httpTransport } from '../../lib/engine/sending/http.ts';
import { sendRequests } from '../../lib/engine/sending/path.ts';
import { advance, type Request } from '../../lib/engine/sending/request.ts';
import type { Services } from '../../lib/engine/services.ts';
import type { Tasks } from '../../lib/engine/tasks.ts';
import { watchingSpeed } from '../../lib/engine/webhooks/watch-speed.ts';

/** Version 1 kept an open circuit's deliveries outside the backlog. The job of its change of status brings them in. */
async function adoptCircuit({ webhooks, queues }: Services, { tenant, webhook, token }: ProbeMessage) {
  const { probe, change } = (await webhooks.get(tenant.uid, webhook)) ?? {};
  if (probe !== token || !change) return;
  await queues.job({ v: FORMAT_VERSION, kind: 'settle', tenant, webhook, change, backstop: false });
}

/** Each message chooses its own delivery. The records of all are read in one call, and the webhooks go side by side. */
async function sendByMessages(services: Services, messages: Tasks<AttemptMessage>) {
  const readAt = Date.now();
  const [recordsOf, isStopped] = await Promise.all([services.readTogether(messages.work), services.fleet.isStopped()]);
  async function toOneWebhook(group: Tasks<AttemptMessage>, first: AttemptMessage) {
    const { tenant, webhook } = recordsOf(first);
    if (!tenant || !webhook) return;
    const context = contextOf(webhook, services.profiles.of(tenant), isStopped);
    const chosen = await group.each(async (message): Promise<Request | undefined> => {
      const { delivery, event } = recordsOf(message);
      const { generation, takeover } = message;
      if (!delivery || !event) return undefined;
      // `first` puts a message on the delivery queue. A slow endpoint's go to the retry queue.
      if (message.first && isSlow(webhook, Date.now()))
        return void (await services.queues.deliver({ ...message, first: false }));
      const member = { delivery, event, generation, effects: [] };
      if (takeover) await advance(services, context, member, { kind: 'requested', request: takeover, generation });
      return { members: [member], by: 'message', readAt, isNewcomer: !message.from };
    });
    const via = { transport: watchingSpeed(services, httpTransport) };
    await followUp(services, context, await sendRequests(services, context, via, chosen));
  }
  await messages.inGroups(({ webhook }) => webhook, toOneWebhook);
}

export async function deliverBatch(services: Services, bodies: Tasks<string>): Promise<void> {
  const messages = await bodies.each((body) => deliverMessage.parse(JSON.parse(body)));
  const attempts = await messages.each((message) => (message.kind === 'attempt' ? message : undefined));
  await Promise.all([
    attempts.together(() => sendByMessages(services, attempts)),
    messages.each((message) => (message.kind === 'drain' ? drainBacklog(services, message) : undefined)),
    messages.each((message) => (message.kind === 'probe' ? adoptCircuit(services, message) : undefined)),
  ]);
}
