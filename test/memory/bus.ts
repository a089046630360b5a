import { invalid } from './expressions.ts';

const MAILED = ['webhook.failing', 'webhook.paused', 'webhook.disabled', 'delivery.failed'];

/** The event bus, with the two rules of lib/cdk/bus.ts. */
export class Bus {
  #cloud;
  /** The operational events so far. */
  announced = [];

  constructor(cloud) {
    this.#cloud = cloud;
  }

  PutEvents({ Entries }, refuses = () => false) {
    if (Entries.length === 0 || Entries.length > 10) throw invalid('A call takes 1 to 10 events.');
    const results = Entries.map((entry) => (refuses() ? { ErrorCode: 'InternalFailure' } : this.#route(entry)));
    return { Entries: results, FailedEntryCount: results.filter(({ ErrorCode }) => ErrorCode).length };
  }

  #route({ Source: source, DetailType: type, Detail }) {
    const { queues, timeline, random } = this.#cloud;
    const [id, detail] = [String(random()), JSON.parse(Detail)];
    const time = new Date(timeline.now - (timeline.now % 1000));
    const envelope = () => JSON.stringify({ id, source, 'detail-type': type, time, detail });
    if (source !== 'hookwright') queues.intake.send(envelope());
    else this.announced.push({ at: timeline.now, source, type, ...detail });
    if (source === 'hookwright' && MAILED.includes(type)) queues.notify.send(envelope());
    return { EventId: id };
  }
}
