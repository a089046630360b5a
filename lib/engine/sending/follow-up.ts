import { sortKeyOf } from '../../core/backlog/entry.ts';
import { isOpen } from '../../core/delivery/state.ts';
import { SECOND } from '../../core/time/units.ts';
import { recoveryAfter } from '../../core/webhook/reactions.ts';
import { wakeDrain, wakeForEntries } from '../backlog/wake.ts';
import type { ApplyNeeds, WebhookContext } from '../deliveries/apply.ts';
import { attemptMessage } from '../deliveries/messages.ts';
import { reportEnding } from '../deliveries/report.ts';
import type { Needs } from '../services.ts';
import type { Tasks } from '../tasks.ts';
import { changeStatus } from '../webhooks/change-status.ts';
import { writeTally } from '../webhooks/write-tally.ts';
import type { ReadingNeeds } from './reading.ts';
import { callsFor, type Member, type Request } from './request.ts';

export type SendNeeds = ApplyNeeds &
  ReadingNeeds &
  Needs<'pacer' | 'drains' | 'vault' | 'webhooks' | 'health' | 'announce'>;

const joinedAs = ({ effects }: Member) => effects.find((effect) => effect.kind === 'join')?.entry;

/** Removes the entries that deliveries were chosen by, if they have ended or now wait somewhere else. */
async function removeEntries({ backlog }: SendNeeds, webhookUid: string, members: Member[]): Promise<void> {
  const isOver = ({ delivery, generation }: Member) => !isOpen(delivery) || delivery.generation !== generation;
  function hasMoved(member: Member): boolean {
    const joined = joinedAs(member);
    return joined && member.entry ? sortKeyOf(joined) !== sortKeyOf(member.entry) : callsFor('enqueue')(member);
  }
  const entriesOf = (test: (member: Member) => boolean) => members.filter(test).flatMap(({ entry }) => entry ?? []);
  await Promise.all([backlog.discard(webhookUid, entriesOf(isOver)), backlog.remove(webhookUid, entriesOf(hasMoved))]);
}

/** Tells the drain of deliveries that joined or unblocked its line. After requests of its own it makes a pass anyway. */
export async function wakeDrainFor(services: SendNeeds, context: WebhookContext, requests: Tasks<Request>) {
  const members = requests.split(({ by, members }) => (by === 'drain' ? [] : members));
  // A lease changes nothing for the drain, unless its end cancels the delivery.
  const isRoutine = (member: Member) => callsFor('hand over')(member) && context.webhook.status !== 'disabled';
  const joined = await members.each((member) => (isRoutine(member) ? undefined : joinedAs(member)));
  const unblocking = await members.each((member) => callsFor('unblock')(member) || undefined);
  await joined.together((entries) => wakeForEntries(services, context, entries));
  // A second from now, so that whoever cancelled the delivery has removed its entry.
  await unblocking.together(() => wakeDrain(services, context.webhook, Date.now() + SECOND));
}

/** All that follows the records of some requests: the webhook's status, the drain, announcements and counts. */
export async function followUp(services: SendNeeds, context: WebhookContext, requests: Tasks<Request>): Promise<void> {
  const { webhook, tally } = context;
  const recovery = recoveryAfter(tally, webhook);
  if (recovery) await requests.together(() => changeStatus(services, webhook, recovery));
  async function report([member, { by }]: readonly [Member, Request]): Promise<Member> {
    if (!callsFor('report')(member)) return member;
    // A pull runs in the API, which may not write to the bus. The delivery's own message reports it.
    if (by === 'pull') await services.queues.deliver(attemptMessage(webhook, member.delivery));
    else await reportEnding(services, context, member.delivery);
    return member;
  }
  const made = requests.filter(({ verdict }) => verdict !== undefined);
  const [reported] = await Promise.all([
    requests.split((request) => request.members.map((member) => [member, request] as const)).each(report),
    wakeDrainFor(services, context, made),
  ]);
  await reported.together((members) => removeEntries(services, webhook.uid, members));
  await writeTally(services, context);
}
