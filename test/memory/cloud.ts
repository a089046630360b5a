import { handler as api } from '../../lambdas/api/handler.ts';
import { handler as deliver } from '../../lambdas/deliver/handler.ts';
import { handler as dispatch } from '../../lambdas/dispatch/handler.ts';
import { handler as jobs } from '../../lambdas/jobs/handler.ts';
import { handler as notify } from '../../lambdas/notify/handler.ts';
import { CONSUMERS, FUNCTION_SPECS } from '../../lib/cdk/function-specs.ts';
import { Bus } from './bus.ts';
import { awsError } from './expressions.ts';
import { enter, host, newInstance } from './host.ts';
import { Queue } from './queue.ts';
import { calmScheduler } from './scheduler.ts';
import { Secrets } from './secrets.ts';
import { Table } from './table.ts';
import { seededRandom, Timeline } from './timeline.ts';

const START = Date.parse('2030-01-01T00:00:00.400Z');
export const ADMIN_KEY = 'the-admin-key-of-the-cloud-in-memory';

const ENVIRONMENT = {
  TABLE_NAME: 'table',
  DEFAULT_PROFILE: 'standard',
  BUS_NAME: 'bus',
  PUBLIC_URL: 'https://hooks.test',
  VAULT_MODE: 'secrets-manager',
  VAULT_PREFIX: 'webhooks',
  VAULT_KEY_ARN: 'vault-key',
  ADMIN_SECRET_ARN: 'admin-key',
  MAIL_FROM: 'webhooks@hooks.test',
  ...Object.fromEntries(Object.keys(CONSUMERS).map((name) => [`${name.toUpperCase()}_QUEUE_URL`, name])),
};

function isGranted({ function: name, service, action, input }) {
  const { table, sendTo, putEvents, sendMail } = FUNCTION_SPECS[name].grants;
  if (service === 'dynamodb') return table.includes(action);
  if (service === 'sqs') return sendTo.includes(input.QueueUrl);
  return service === 'events' ? putEvents : service !== 'ses' || sendMail;
}

/** The five functions' real handlers, on AWS services that live in memory and a clock that jumps. */
export class Cloud {
  handlers = { api, deliver, dispatch, jobs, notify };
  #idleInstances = { api: [], deliver: [], dispatch: [], jobs: [], notify: [] };
  timeline = new Timeline(START);
  table = new Table();
  secrets = new Secrets(this.timeline);
  queues = Object.fromEntries(Object.keys(CONSUMERS).map((name) => [name, new Queue(this, name)]));
  bus = new Bus(this);
  mail = [];
  /** What the functions logged as a warning or an error. */
  complaints = [];
  calls = 0;
  /** Is given each request that a function makes, and answers with `{ status, headers, body, ms }`. */
  receive = () => ({ status: 200 });

  constructor({ seed = 0, retentionDays = 30, profiles, vault = ENVIRONMENT.VAULT_MODE }) {
    host.cloud = this;
    this.random = seededRandom(seed);
    this.scheduler = calmScheduler(this.random);
    this.profiles = profiles;
    this.environment = { ...ENVIRONMENT, RETENTION_DAYS: String(retentionDays), VAULT_MODE: vault };
    for (const Name of ['admin-key', 'vault-key'])
      this.secrets.CreateSecret({ Name, SecretString: ADMIN_KEY, ClientRequestToken: Name });
    this.services = {
      dynamodb: this.table,
      secretsmanager: this.secrets,
      events: this.bus,
      sqs: { SendMessageBatch: (input, refuses) => this.queues[input.QueueUrl].SendMessageBatch(input, refuses) },
      ses: { SendEmail: (input) => this.mail.push({ at: this.timeline.now, ...input }) },
    };
  }

  /** Runs a function on an instance of its own. Answers with undefined if it is killed or runs out of time. */
  invoke(name, event, handler = this.handlers[name]) {
    const { timeline } = this;
    const idle = this.#idleInstances[name];
    const [instance = newInstance()] = idle.splice(Math.floor(this.random() * idle.length), 1);
    return new Promise((resolve, reject) => {
      const invocation = { name, instance, isOver: false, pauses: 0 };
      invocation.end = (answer) => {
        invocation.isOver = true;
        cancelTimeout();
        resolve(answer);
      };
      const cancelTimeout = timeline.at(timeline.now + FUNCTION_SPECS[name].timeoutSeconds * 1000, () => {
        if (invocation.pauses > 0) return;
        this.complaints.push({ message: `${name} ran out of time` });
        invocation.end();
      });
      this.resume(invocation, 1, () =>
        handler(event, {}).then((answer) => idle.push(instance) && invocation.end(answer), reject),
      );
    });
  }

  /** Goes on with an invocation after `ms`, unless it is over by then. Answers with a function that cancels that. */
  resume(invocation, ms, goOn) {
    return this.timeline.after(ms, () => {
      if (invocation.isOver) return;
      enter(invocation);
      goOn();
    });
  }

  /** One call of the running invocation to AWS. The scheduler says when it takes effect, and what goes wrong. */
  call(service, action, input) {
    const { invocation } = host;
    const call = { function: invocation.name, service, action, input };
    return new Promise((resolve, reject) => {
      const fail = (name, message) => () => reject(awsError(name, message));
      const takeEffect = (fault) => {
        if (!isGranted(call)) return fail('AccessDeniedException', `${call.function} may not call ${action}.`);
        try {
          const answer = this.services[service][action](
            input,
            () => fault === 'refuse some entries' && this.random() < 0.5,
          );
          return () => resolve(answer);
        } catch (error) {
          return () => reject(error);
        }
      };
      const travel = (gate, ms, goOn) =>
        gate ? this.#pause(invocation, gate, () => travel(null, ms, goOn)) : this.timeline.after(ms, goOn);
      const send = ({ there, back, before, after, fault }) => {
        this.calls++;
        travel(before, there, () => {
          if (fault === 'kill before') return invocation.end();
          let settle = fault === 'fail' ? undefined : takeEffect(fault);
          if (fault === 'kill after') return invocation.end();
          if (fault === 'lose the answer') return send({ there: back, back: 1 });
          if (!settle || fault === 'lose every answer')
            settle = fail('InjectedFault', 'The scheduler failed this call.');
          if (after) this.#pause(invocation, after, () => this.resume(invocation, back, settle));
          else this.resume(invocation, back, settle);
        });
      };
      send(this.scheduler.fateOf(call));
    });
  }

  #pause(invocation, gate, goOn) {
    invocation.pauses++;
    void gate().then(() => {
      invocation.pauses--;
      goOn();
    });
  }

  /** Calls the API. Answers with a 502, as the gateway does, if the function dies. */
  async request(method, url, { headers, body }) {
    const [rawPath, query] = url.split('?');
    const queryStringParameters = query && Object.fromEntries(new URLSearchParams(query));
    const event = { rawPath, queryStringParameters, headers, body, requestContext: { http: { method } } };
    return (await this.invoke('api', event)) ?? { statusCode: 502 };
  }
}
