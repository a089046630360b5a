import { Matcher } from '../../lib/core/events/matching.ts';
import { topicsOfBroadcast, topicsOfWebhook } from '../../lib/core/events/topics.ts';
import { EVERYONE } from '../../lib/core/records/common.ts';
import type { JobOf } from '../../lib/core/records/messages.ts';
import type { WebhookRecord } from '../../lib/core/records/webhook.ts';
import { FanOut, type FanOutNeeds, type Match, type Pair } from '../../lib/engine/events/fan-out.ts';
import { FilterTime, matchJob } from '../../lib/engine/events/filter-time.ts';
import type { Needs } from '../../lib/engine/services.ts';
import { part, walk } from './walk.ts';

export async function broadcast(
  services: FanOutNeeds & Needs<'events' | 'subscribers' | 'profiles' | 'readTogether'>,
  job: JobOf<'broadcast'>,
): Promise<void> {
  const { readTogether, profiles, subscribers } = services;
  const event = await services.events.get({ owner: EVERYONE, id: job.event });
  if (!event) return;
  const matcher = new Matcher(event);
  const filterTime = new FilterTime();
  const topics = topicsOfBroadcast(profiles.all, event.type, matcher);
  // For a while after a change of its profile or types, a webhook is still listed under its old topics too.
  const served = new Set<string>();

  const listenersOf = (topic: string) =>
    part(
      (range) => subscribers.list(topic, range),
      async (rows) => {
        const recordsOf = await readTogether(rows);
        const unjudged: WebhookRecord[] = [];
        const passedOver: Pair[] = [];
        const matches = rows.flatMap((row): Match[] => {
          const { tenant, webhook } = recordsOf(row);
          const profile = tenant && profiles.find(tenant.profile);
          if (!profile || !webhook || served.has(webhook.uid)) return [];
          // A webhook that listens under several of the topics is served by the first.
          const own = topicsOfWebhook(profile, webhook);
          const servedEarlier = own.includes(topic) && topics.find((other) => own.includes(other)) !== topic;
          const wanted = !servedEarlier && filterTime.judge(matcher, profile, webhook);
          if (wanted === undefined) unjudged.push(webhook);
          else if (!wanted && !servedEarlier) passedOver.push({ event, webhook });
          return wanted ? [{ event, webhook, profile }] : [];
        });
        for (const { webhook } of matches) served.add(webhook.uid);
        await new FanOut(services).run(matches, passedOver);
        await Promise.all(unjudged.map(({ tenant, uid }) => services.queues.job(matchJob(tenant, event, [uid]))));
      },
    );

  // The topics are found again by name, since a deployment between two pages can change their number.
  const remaining = topics.filter((topic) => topic >= (job.topic ?? ''));
  const next = await walk(remaining.map(listenersOf), { cursor: remaining[0] === job.topic ? job.cursor : undefined });
  if (next) await services.queues.job({ ...job, topic: remaining[next.part ?? 0], cursor: next.cursor });
}
