import { EventEmitter, once } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { answerToChallenge, createAnswering } from '../cli/listen/challenge.ts';
import { type Signer, signatureProblem } from '../cli/listen/signature.ts';
import type { CreatedWebhook, HookwrightClient, WebhookCreate } from '../client/index.ts';
import type { ReceivedEvent } from '../core/profile/read-event.ts';
import { schemesOf } from '../core/profile/scheme.ts';
import { batchOf } from '../core/webhook/batch.ts';
import { eventsIn } from './carried.ts';
import { inTurn, type ReceivedRequest, type Receiver, type Reply } from './receiver.ts';

/** One event's attempt, verified, and the `status` that it was answered with. Those of a batch share a request. */
export type Received<Events> = ReceivedEvent<Events> & { headers: IncomingHttpHeaders; body: string; status: number };

/** A webhook's fields. The URL is the endpoint's own, and `events` is `['*']` by default. */
export type EndpointOptions = Partial<Omit<WebhookCreate, 'url' | 'format' | 'active'>>;

export interface WaitOptions {
  /**
   * How long your app may take to publish the event. Hookwright's own work is waited for however long it takes.
   * @default 2000
   */
  timeoutMs?: number;
}

type OfType<Events, Type extends keyof Events> = Received<Pick<Events, Type>>;

/** A customer's server, with a webhook that points at it. */
export interface TestEndpoint<Events> {
  readonly webhook: CreatedWebhook;
  /** Every verified attempt so far, oldest first. */
  readonly received: readonly Received<Events>[];
  /** The oldest attempt of this type that no earlier call has returned. */
  waitFor<Type extends keyof Events & string>(type: Type, options?: WaitOptions): Promise<OfType<Events, Type>>;
  /** The same for any attempt, or for one that passes a test. */
  waitFor(test?: (attempt: Received<Events>) => boolean, options?: WaitOptions): Promise<Received<Events>>;
  /** Answers with these in turn, and then with the last for ever: `respondWith(500, 200)` fails once. */
  respondWith(first: Reply, ...later: Reply[]): void;
}

export interface Surroundings {
  receiver: Receiver;
  settle(): Promise<void>;
  /** Sentences on the events that the stack has refused. */
  refusals(): Promise<string[]>;
}

const asSent = ({ method = '', url = '', headers, bytes }: ReceivedRequest) => ({
  method,
  path: url,
  headers,
  body: bytes,
});

export async function createEndpoint<Events>(
  { receiver, settle, refusals }: Surroundings,
  client: HookwrightClient,
  options: EndpointOptions = {},
): Promise<TestEndpoint<Events>> {
  const profile = await client.profile();
  const server = receiver.endpoint((request) => answerToChallenge(asSent(request), signer) ?? 200);
  // The test moves the sender's clock.
  const signer: Signer = { profile, secrets: [], url: server.url, ignoreAge: true };
  const settings = { events: ['*'], scope: 'global', ...options, url: server.url };
  const webhook = await createAnswering(client, profile, settings, ({ id, signing_secret }) => {
    signer.secrets = [signing_secret];
    signer.webhookId = id;
  });
  const received: Received<Events>[] = [];
  const unclaimed = new Set<Received<Events>>();
  const unverified = new Set<string>();
  const arrivals = new EventEmitter().setMaxListeners(0);
  let nextReply = inTurn<Reply>(200);

  server.answer = async (request) => {
    const { headers, body } = request;
    const challengeAnswer = answerToChallenge(asSent(request), signer);
    if (challengeAnswer) return challengeAnswer;
    // A profile that is unsigned, or signed by a module of its own, has nothing that we could check.
    const problem = schemesOf(profile).length > 0 && signatureProblem(asSent(request), signer);
    if (problem) {
      unverified.add(`A request failed verification, and was answered 401: ${problem}`);
      return 401;
    }
    const reply = nextReply() ?? 200;
    for (const event of await eventsIn<Events>(request, { client, profile, webhook })) {
      const attempt = { ...event, headers, body, status: typeof reply === 'number' ? reply : reply.status };
      received.push(attempt);
      unclaimed.add(attempt);
    }
    arrivals.emit('attempt');
    return reply;
  };

  async function explain(wanted: unknown): Promise<string> {
    const seen = received.map((attempt) => attempt.type + (unclaimed.has(attempt) ? '' : ' (already returned)'));
    const { status } = await client.webhooks.get(webhook.id);
    const hasFailed = received.some((attempt) => attempt.status >= 300);
    return [
      `No ${typeof wanted === 'string' ? wanted : 'matching'} delivery came. Received: ${seen.join(', ') || 'nothing'}.`,
      ...(status === 'active' ? [] : [`The webhook is ${status}.`]),
      ...(hasFailed ? ['A retry comes when advance() moves the clock past its time.'] : []),
      ...(batchOf(webhook, profile) ? ['A batch that is not full comes when advance() moves past its wait.'] : []),
      ...unverified,
      ...(await refusals()),
    ].join('\n');
  }

  type Test = (attempt: Received<Events>) => boolean;
  function waitFor<Type extends keyof Events & string>(type: Type, given?: WaitOptions): Promise<OfType<Events, Type>>;
  function waitFor(test?: Test, given?: WaitOptions): Promise<Received<Events>>;
  async function waitFor(wanted: string | Test = () => true, { timeoutMs = 2000 }: WaitOptions = {}): Promise<unknown> {
    const fits: Test = typeof wanted === 'string' ? ({ type }) => type === wanted : wanted;
    // This timer is one that no test runner fakes.
    const signal = AbortSignal.timeout(timeoutMs);
    while (![...unclaimed].some(fits) && !signal.aborted) await once(arrivals, 'attempt', { signal }).catch(() => []);
    // Also after a find, so that the delivery log has the attempt by the time that the test looks.
    await settle();
    const found = [...unclaimed].find(fits);
    if (!found) throw new Error(await explain(wanted));
    unclaimed.delete(found);
    return found;
  }

  return {
    webhook,
    received,
    waitFor,
    respondWith(...replies) {
      nextReply = inTurn(...replies);
    },
  };
}
