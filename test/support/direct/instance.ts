import { AsyncLocalStorage } from 'node:async_hooks';
import { Writable } from 'node:stream';
import { realTime } from '../../../lib/local/testing/trace.ts';
import { callEndpoint } from './calls.ts';

/** Plays the part of lib/local/lambda's sandbox and worker for one function, in this thread. */
export class Instance {
  #current = new AsyncLocalStorage();
  #running = new Set();
  #load;
  #handler;

  constructor(target, { clock, endpoint }, { require, instantiate }) {
    const { name, role, environment, worker } = target.definition;
    this.#load = () =>
      instantiate({
        require: (id) => (/^node:https?$/.test(id) ? this.#refusingAfterTheEnd(require(id)) : require(id)),
        process: processWith(environment, (text) => this.#hasEnded() || target.log(text, this.#invocation()?.id)),
        Date: dateOn(() => clock.now() + (this.#current.getStore()?.skewMs ?? 0)),
        moduleUrl: worker.moduleUrl,
        callAws: (call) => callEndpoint(endpoint, { role, invocation: this.#invocation() }, call),
      })[name]();
  }

  async run(invocation, { event, timeoutMs, skewMs }) {
    this.#handler ??= this.#load();
    this.#running.add(invocation);
    const start = realTime();
    const timer = setTimeout(() => invocation.end({ status: 'timeout' }), timeoutMs);
    this.#current
      .run({ invocation, skewMs }, async () => this.#handler(JSON.parse(event), { awsRequestId: invocation.id }))
      .then(
        (result) => invocation.end({ status: 'ok', payload: JSON.stringify(result) ?? 'null', memoryBytes: 0 }),
        (error) => invocation.end({ status: 'error', message: error?.stack ?? String(error) }),
      );
    const outcome = await invocation.outcome;
    clearTimeout(timer);
    this.#running.delete(invocation);
    return { outcome, start };
  }

  stop() {
    for (const invocation of this.#running) invocation.end({ status: 'killed' });
    // It would slow every promise of the test files that come after.
    this.#current.disable();
  }

  #invocation = () => this.#current.getStore()?.invocation;
  #hasEnded = () => this.#invocation()?.ended ?? false;

  #refusingAfterTheEnd(client) {
    const request = (...values) => {
      if (this.#hasEnded()) throw new Error('The invocation has ended.');
      return client.request(...values);
    };
    return { ...client, request };
  }
}

function processWith(env, print) {
  const output = new Writable({
    decodeStrings: false,
    write(text, _encoding, done) {
      print(text);
      done();
    },
  });
  return Object.create(process, { env: { value: env }, stdout: { value: output }, stderr: { value: output } });
}

function dateOn(now) {
  return new Proxy(Date, {
    get: (real, name) => (name === 'now' ? now : real[name]),
    construct: (real, values) => new real(...(values.length > 0 ? values : [now()])),
  });
}
