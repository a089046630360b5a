import { MINUTE } from './product.ts';

const UNTIL_REDELIVERY = 8 * MINUTE;

/** A read changes nothing, so a crash after one leaves what a crash after the call before it does. */
export const WRITES = /Put|Send|Update|BatchWrite|Create|Delete/;

/**
 * Runs a story once for each AWS call in it that `only` matches, and kills the function that makes that call as soon
 * as it has taken effect. `prepare` gives the story: `act` is done under the crash, and `check` after the time to
 * recover from it. `check` is told the call, which the last run does not have. Answers with the number of crashes.
 */
export async function crashAtEachCall(product, prepare, only = {}) {
  for (let skip = 0; ; skip++) {
    const { act, check } = await prepare();
    let killed = null;
    const crash = product.runtime.intercept({ when: 'after', ...only, skip }, 'kill');
    void crash.reached.then((call) => (killed = call));
    await act();
    await product.advance(MINUTE);
    crash.release();
    await product.advance(UNTIL_REDELIVERY);
    await check(killed).catch((error) => {
      const crashed = killed ? `the crash of ${killed.function} at call ${skip + 1}, ${killed.action}` : 'no crash';
      throw new Error(`With ${crashed}: ${error.message}`, { cause: error });
    });
    if (!killed) return skip;
  }
}
