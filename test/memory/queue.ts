import { CONSUMERS, FUNCTION_SPECS } from '../../lib/cdk/function-specs.ts';
import { awsError } from './expressions.ts';

const MOST_RECEIVES = 8;

/** One SQS queue with its event source, set up as lib/cdk does. */
export class Queue {
  #cloud;
  #visible = [];
  #polling = false;
  #inFlight = 0;
  deadLetters = [];
  maxConcurrency = Number.POSITIVE_INFINITY;

  constructor(cloud, name) {
    this.#cloud = cloud;
    this.consumer = CONSUMERS[name];
    this.batchSize = name === 'jobs' ? 1 : 10;
  }

  SendMessageBatch({ Entries }, refuses) {
    const bytes = Entries.reduce((sum, { MessageBody }) => sum + Buffer.byteLength(MessageBody), 0);
    if (Entries.length === 0 || Entries.length > 10 || bytes > 1024 * 1024)
      throw awsError('InvalidBatch', 'A batch takes 1 to 10 messages, and 1 MiB.');
    const hasValidDelay = ({ DelaySeconds: delay }) => Number.isInteger(delay) && delay >= 0 && delay <= 900;
    const Failed = Entries.filter((entry) => !hasValidDelay(entry) || refuses());
    for (const entry of Entries) if (!Failed.includes(entry)) this.send(entry.MessageBody, entry.DelaySeconds);
    return { Failed };
  }

  send(body, delaySeconds = 0) {
    const { timeline, scheduler } = this.#cloud;
    for (const lateMs of scheduler.arrivalsOf(body, this.consumer)) {
      const show = () => this.#show({ body, receives: 0 });
      if (delaySeconds === 0) timeline.after(lateMs, show);
      else timeline.at(timeline.now + delaySeconds * 1000 + lateMs, show);
    }
  }

  #show(message) {
    this.#visible.push(message);
    this.#poll();
  }

  #poll() {
    if (this.#polling || this.#visible.length === 0) return;
    this.#polling = true;
    this.#cloud.timeline.after(this.#cloud.scheduler.pollMs(), () => {
      this.#polling = false;
      if (this.#inFlight >= this.maxConcurrency) return;
      void this.#handle(this.#visible.splice(0, this.batchSize));
      this.#poll();
    });
  }

  async #handle(messages) {
    const { timeline } = this.#cloud;
    const visibleAgainAt = timeline.now + 6 * FUNCTION_SPECS[this.consumer].timeoutSeconds * 1000;
    const Records = messages.map(({ body }, position) => ({ messageId: String(position), body }));
    this.#inFlight++;
    const answer = await this.#cloud.invoke(this.consumer, { Records });
    this.#inFlight--;
    for (const message of answer?.batchItemFailures.map(({ itemIdentifier }) => messages[itemIdentifier]) ?? messages) {
      if (++message.receives === MOST_RECEIVES) this.deadLetters.push(message.body);
      else timeline.at(visibleAgainAt, () => this.#show(message));
    }
    this.#poll();
  }
}
