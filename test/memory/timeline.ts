const isBefore = (a, b) => a.time < b.time || (a.time === b.time && a.number < b.number);

/**
 * A clock and what is to happen on it. One thing happens at a time, and all the promises that it settles run on before
 * the next. So the same plan always gives the same run.
 */
export class Timeline {
  #heap = [];
  #planned = 0;
  /** Planned things that are work under way. The clock moves on for those by itself. */
  #underWay = 0;
  #horizon = 0;
  #running = false;
  #whenIdle = [];
  steps = 0;
  mostSteps = Number.POSITIVE_INFINITY;

  constructor(start) {
    this.now = start;
  }

  /** Work under way, such as a call. Answers with a function that cancels it. */
  after(ms, happen) {
    this.#underWay++;
    return this.#plan({ time: this.now + ms, happen, isWork: true });
  }

  /** A wait, such as a delayed message. It ends only if the clock is moved, or passes it on other work. */
  at(time, happen) {
    return this.#plan({ time, happen, isWork: false });
  }

  /** Resolves when no work is under way and nothing is due by `time`. */
  runUntil(time) {
    this.#horizon = Math.max(this.#horizon, time);
    this.#start();
    return new Promise((resolve) => this.#whenIdle.push(resolve));
  }

  #plan(entry) {
    const heap = this.#heap;
    entry.number = this.#planned++;
    let position = heap.length;
    for (; position > 0 && isBefore(entry, heap[(position - 1) >> 1]); position = (position - 1) >> 1)
      heap[position] = heap[(position - 1) >> 1];
    heap[position] = entry;
    this.#start();
    return () => this.#finish(entry);
  }

  #finish(entry) {
    if (entry.happen && entry.isWork) this.#underWay--;
    entry.happen = undefined;
  }

  #takeFirst() {
    const heap = this.#heap;
    const [first, last] = [heap[0], heap.pop()];
    let position = 0;
    for (let child = 1; child < heap.length; child = 2 * position + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (!isBefore(heap[child], last)) break;
      heap[position] = heap[child];
      position = child;
    }
    if (heap.length > 0) heap[position] = last;
    return first;
  }

  #start() {
    if (!this.#running) queueMicrotask(this.#afterPromises);
    this.#running = true;
  }

  // A tick that is asked for in a microtask runs once there is no microtask left.
  #afterPromises = () => process.nextTick(this.#step);

  #step = () => {
    const heap = this.#heap;
    while (heap.length > 0 && !heap[0].happen) this.#takeFirst();
    const isDue = heap.length > 0 && (this.#underWay > 0 || heap[0].time <= Math.max(this.#horizon, this.now));
    if (!isDue || ++this.steps > this.mostSteps) return this.#stop();
    const entry = this.#takeFirst();
    const { happen } = entry;
    this.#finish(entry);
    this.now = Math.max(this.now, entry.time);
    queueMicrotask(this.#afterPromises);
    happen();
  };

  #stop() {
    if (Number.isFinite(this.#horizon)) this.now = Math.max(this.now, this.#horizon);
    [this.#running, this.#horizon] = [false, 0];
    for (const resolve of this.#whenIdle.splice(0)) resolve();
  }
}

/** Numbers in [0, 1) from a seed, by a 32-bit counter and a hash of it. */
export function seededRandom(seed) {
  let counter = seed | 0;
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let mixed = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}
