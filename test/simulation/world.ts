import { ADMIN_KEY, Cloud } from '../memory/cloud.ts';
import { ACTIONS, publish, settingsFor } from './actions.ts';
import { Chronicle } from './chronicle.ts';
import { consumerOf } from './consumer.ts';
import { Disturbances } from './disturbances.ts';
import { phasesOf, receiverOf } from './receiver.ts';

const MOST_STEPS = 2_000_000;
const BYSTANDER_EVENTS = 12;

/** One story's stack, with the webhook that it is about and the people around it. */
class World extends Chronicle {
  url = 'https://acme.test/first';
  /** Requests to any other webhook, by its URL. */
  elsewhere = [];

  constructor(story, profiles) {
    super(new Cloud({ seed: story.seed, retentionDays: story.retentionDays, vault: story.vault, profiles }));
    this.story = story;
    this.disturbances = new Disturbances(this.cloud, story);
  }

  get now() {
    return this.cloud.timeline.now;
  }

  after(seconds, happen) {
    return this.cloud.timeline.at(this.now + seconds * 1000, happen);
  }

  /** Begins a call of the API, and answers with its entry in the chronicle. `done` resolves when it has its answer. */
  call(action, method, path, body, tenant = 'acme') {
    const headers = { authorization: `Bearer ${ADMIN_KEY}`, 'x-tenant-id': tenant };
    const call = { ...action, at: this.now, end: Number.POSITIVE_INFINITY };
    call.done = this.cloud.request(method, `/api/v1${path}`, { headers, body: JSON.stringify(body) }).then((answer) => {
      Object.assign(call, { end: this.now, status: answer.statusCode, answer: answer.body && JSON.parse(answer.body) });
      return call.answer;
    });
    this.calls.push(call);
    return call;
  }

  async setUp() {
    const { profile, deliveryMode, rate, schedule, idleWebhooks } = this.story;
    const post = (path, body) => this.call({ kind: 'set up' }, 'POST', path, body).done;
    await post('/tenants', { id: 'acme', name: 'Acme', profile, alert_emails: ['ops@acme.test'] });
    const settings = { events: ['*'], rate_limit: rate, retry_schedule: schedule, ...settingsFor(this, deliveryMode) };
    const { id, signing_secret } = await post('/webhooks', settings);
    [this.path, this.firstSecret] = [`/webhooks/${id}`, signing_secret];
    for (let n = 0; n < idleWebhooks; n++) await post('/webhooks', { url: 'https://idle.test', events: ['unheard'] });
  }

  /** Another tenant with a healthy endpoint, which must share two invocations of each queue. */
  async addBystander() {
    const post = (path, body) => this.call({ kind: 'bystander' }, 'POST', path, body, 'bystander').done;
    await post('/tenants', { id: 'bystander', name: 'Bystander' });
    await post('/webhooks', { url: 'https://bystander.test/', events: ['*'] });
    for (const name of ['delivery', 'retry']) this.cloud.queues[name].maxConcurrency = 2;
    for (let n = 0; n < BYSTANDER_EVENTS; n++)
      this.after(10 * n, () => post('/events', { tenant_id: 'bystander', type: 'order', data: { at: this.now } }));
  }

  listen(answer) {
    this.cloud.receive = ({ url, headers, body, timeoutMs }, invocation) => {
      if (!url.startsWith('https://acme.test')) {
        this.elsewhere.push({ url, at: this.now, text: body.toString() });
        return { status: 200 };
      }
      const request = { ...this.readRequest(headers, body.toString()), url, function: invocation.name };
      const reply = answer(request);
      const end = request.at + Math.min(reply.ms, timeoutMs);
      const stated =
        (this.spell.profile.retry.honor_retry_after || request.isFormatted) && reply.headers['retry-after'];
      const status = reply.ms > timeoutMs ? null : reply.status;
      this.noteRequest({ ...request, end, status, statedEnd: stated ? end + stated * 1000 : 0 });
      for (const { act } of this.disturbances.dueAt('request')) {
        if (!act()?.startsWith('kill')) continue;
        this.disturbances.noteFault(invocation.name);
        invocation.end();
      }
      return reply;
    };
  }

  plan(wakeConsumer) {
    const { firstBurst, bursts, actions } = this.story;
    for (const [start, { type, count, apart }] of [[0, firstBurst], ...bursts]) {
      const together = apart === 0 ? count : 1;
      for (let n = 0; n < count; n += together)
        this.after(start + n * apart, () => [publish(this, type, together), wakeConsumer()]);
    }
    for (const [when, action] of actions) {
      const act = () => {
        ACTIONS[action.kind]?.(this, action);
        wakeConsumer();
        return action.fault;
      };
      if (typeof when === 'number') this.after(when + 0.5, act);
      else this.disturbances.during(when, act);
    }
  }
}

/** Plays a story until nothing is left to happen, and answers with the world as it then is. */
export async function play(story, profiles) {
  const world = new World(story, profiles);
  const { cloud } = world;
  await world.setUp();
  if (story.hasBystander) await world.addBystander();
  world.phases = phasesOf(story.receiver, world.now);
  const answer = receiverOf(world.phases);
  world.listen(answer);
  world.plan(consumerOf(world, answer));

  const calm = cloud.scheduler;
  cloud.scheduler = world.disturbances;
  cloud.timeline.mostSteps = MOST_STEPS;
  await cloud.timeline.runUntil(Number.POSITIVE_INFINITY);
  world.cameToRest = cloud.timeline.steps <= MOST_STEPS;
  if (!world.cameToRest) return world;

  // A pull's requests are noted at its end.
  for (const { requests } of [world, ...world.deliveries.values()]) requests.sort((a, b) => a.at - b.at);
  cloud.scheduler = calm;
  const logged = [...world.deliveries.values()].filter(({ record }) => record?.attempts.length > 0);
  const one = logged[story.seed % logged.length];
  if (one) one.shown = await world.call({ kind: 'read' }, 'GET', `${world.path}/deliveries/${one.id}`).done;
  await cloud.timeline.runUntil(0);
  return world;
}
