import type { DrainState } from '../records/backlog.ts';
import { SECOND } from '../time/units.ts';
import type { DrainPass } from './pass.ts';

/** A stretch of time in which a rate limit has `slots` for one request each. Windows are numbered from the epoch. */
export interface Window {
  number: number;
  ms: number;
  start: number;
  slots: number;
}

/** The drain hands out slots this far ahead, as delayed messages, so its own delays cost none of the rate. */
const HORIZON = 5 * SECOND;
/** It wakes this long before the next slot that it has not handed out. */
const LEAD = 2 * SECOND;

// SQS delays by whole seconds, so no window is shorter than one.
const lengthOf = (rate: number) => Math.max(SECOND, Math.ceil(SECOND / rate));

/** 10 is ten in each second, 1.5 is one and two in turn, and 0.5 is one in each two seconds. */
export function windowAt(rate: number, time: number, windowsAhead = 0): Window {
  const ms = lengthOf(rate);
  const number = Math.floor(time / ms) + windowsAhead;
  const slots = rate <= 1 ? 1 : Math.floor((number + 1) * rate) - Math.floor(number * rate);
  return { number, ms, start: number * ms, slots };
}

/** The slots that are left in the present window and in the next, and when that begins. */
export function freeSlots({ webhook: { rate_limit }, now, slotsUsed }: DrainPass) {
  if (rate_limit === null) return { now: Number.POSITIVE_INFINITY, next: 0, nextAt: now };
  const [present, next] = [windowAt(rate_limit, now), windowAt(rate_limit, now, 1)];
  return { now: Math.max(0, present.slots - slotsUsed[0]), next: next.slots - slotsUsed[1], nextAt: next.start };
}

/** The free slots after `fed`, which is the last one that was handed out. Each has the `fed` that marks it. */
function* slotsAfter({ webhook: { rate_limit: rate }, now, slotsUsed }: DrainPass, fed: DrainState['fed']) {
  while (rate === null) yield { due: now, fed: null };
  const last = fed?.rate === rate ? fed : { window: 0, count: 0 };
  for (let ahead = Math.max(0, last.window - windowAt(rate, now).number); ; ahead++) {
    const { number, start, slots } = windowAt(rate, now, ahead);
    const taken = Math.max(number === last.window ? last.count : 0, ahead === 0 ? slotsUsed[0] : 0);
    for (let count = taken + 1; count <= slots; count++)
      yield { due: Math.max(start, now), fed: { rate, window: number, count } };
  }
}

export function handOutSlots(pass: DrainPass, most: number) {
  const slots: { due: number; fed: DrainState['fed'] }[] = [];
  for (const slot of slotsAfter(pass, pass.state.fed)) {
    if (slots.length === most || slot.due >= pass.now + HORIZON) break;
    slots.push(slot);
  }
  return slots;
}

/** When there will next be a slot to hand out. */
export function nextSlotAt(pass: DrainPass, fed: DrainState['fed']): number {
  const [slot] = slotsAfter(pass, fed);
  return Math.max(pass.now, (slot?.due ?? 0) - LEAD);
}
