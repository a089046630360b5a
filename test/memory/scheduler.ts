/** Decides how long each thing takes and what goes wrong with it. With this one, all is prompt and nothing fails. */
export function calmScheduler(random) {
  const upTo = (ms) => Math.floor(random() * ms);
  return {
    pollMs: () => 1 + upTo(10),
    /** How late each copy of a message comes. */
    arrivalsOf: (_body, _consumer) => [upTo(5)],
    /**
     * What becomes of a call. `there` and `back` are its times of travel, and it also waits for the promises `before`
     * and `after` its effect. `fault` is one of `FAULTS`.
     */
    fateOf: (_call) => ({ there: 1 + upTo(3), back: 1 + upTo(3) }),
  };
}

export const FAULTS = [
  'fail',
  // It takes effect, and the SDK repeats it or gives up.
  'lose the answer',
  'lose every answer',
  'refuse some entries',
  'kill before',
  'kill after',
];
