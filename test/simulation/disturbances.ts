import { calmScheduler, FAULTS } from '../memory/scheduler.ts';

const [SECOND, MINUTE] = [1000, 60_000];
const LATEST_MS = 20 * SECOND;
/** Fewer than the receives that make a message a dead letter. */
const MOST_FAULTS = 6;
const MOST_STALLS = 12;
const MOST_DOUBLES = 6;
/** A message whose invocation failed comes again after six minutes. */
const REDELIVERY = 6 * MINUTE + 10 * SECOND;

function labelOf({ function: name, action, input }) {
  const key = (input.Key ?? input.Item)?.pk ?? '';
  return `${name} ${action} ${key.slice(0, key.indexOf('#'))}`;
}

/** The scheduler of a story: it draws each call's fate from the seed, and tells the judge what leeway that calls for. */
export class Disturbances {
  #calm;
  #cloud;
  #story;
  #planned = [];
  #doubled = 0;
  faults = [];
  stalls = [];

  constructor(cloud, story) {
    this.#cloud = cloud;
    this.#story = story;
    this.#calm = calmScheduler(cloud.random);
    this.pollMs = this.#calm.pollMs;
    this.doubles = story.queue.includes('doubles');
    this.latestMs = story.queue.includes('late') ? LATEST_MS : 0;
  }

  /** Has `act` called in the middle of a call. If it answers with a fault, that befalls the call. */
  during(when, act) {
    this.#planned.push({ ...when, act });
  }

  arrivalsOf() {
    const { random } = this.#cloud;
    const lateMs = () => Math.floor(random() * (this.latestMs && random() < 0.2 ? this.latestMs : 5));
    const isDoubled = this.doubles && random() < 0.15 && this.#doubled++ < MOST_DOUBLES;
    return isDoubled ? [lateMs(), lateMs()] : [lateMs()];
  }

  /** Those that were planned for this occurrence of a call, or of a request. */
  dueAt(label) {
    const due = this.#planned.filter((one) => label.startsWith(one.call) && one.nth-- === 0);
    if (due.length > 0) this.#planned = this.#planned.filter((one) => !due.includes(one));
    return due;
  }

  fateOf(call) {
    const { random, timeline } = this.#cloud;
    const fate = this.#calm.fateOf(call);
    const stall = (side, ms) => {
      fate[side === 'before' ? 'there' : 'back'] += ms;
      this.stalls.push({ at: timeline.now, ms });
    };
    if (this.stalls.length < MOST_STALLS && random() < this.#story.stalls)
      stall(random() < 0.5 ? 'before' : 'after', Math.floor(random() * 2 * SECOND));
    if (random() < this.#story.faults) fate.fault = FAULTS[Math.floor(random() * FAULTS.length)];
    const due = this.#planned.length > 0 ? this.dueAt(labelOf(call)) : [];
    for (const { act } of due) fate.fault = act() ?? fate.fault;
    if (due.length > 0) stall(due[0].side, due[0].stallMs);
    if (this.faults.length >= MOST_FAULTS) fate.fault = undefined;
    if (fate.fault) this.noteFault(call.function);
    return fate;
  }

  noteFault(name) {
    this.faults.push({ at: this.#cloud.timeline.now, function: name });
  }

  /** Whether a message may have been handled twice. */
  get repeats() {
    return this.doubles || this.faults.length > 0;
  }

  #stalledMs(from, to) {
    return this.stalls.reduce((sum, { at, ms }) => sum + (at <= to && at + ms >= from ? ms : 0), 0);
  }

  /** A stall puts off the wait that follows it, such as a message's delay or a batch's, which lasts up to 15 minutes. */
  carriedTo(time) {
    return this.#stalledMs(time - 16 * MINUTE, time - MINUTE);
  }

  faultsBetween(from, to) {
    return this.faults.filter(({ at }) => at <= to && at >= from - this.faults.length * REDELIVERY).length;
  }

  /** How old the reading behind a request at `time` can be. */
  lagAt(time) {
    const backOffs = this.faults.filter(({ at }) => at <= time && at > time - MINUTE).length;
    return SECOND + backOffs * 3 * SECOND + this.#stalledMs(time - MINUTE, time);
  }

  /** How long "at once" can take: a change passes the jobs queue, the drain's wake-up and the delivery's own message. */
  patience(from, to = from) {
    const stalledMs = this.#stalledMs(from - MINUTE, to + MINUTE);
    return 5 * SECOND + 4 * this.latestMs + stalledMs + this.faultsBetween(from, to + MINUTE) * REDELIVERY;
  }
}
