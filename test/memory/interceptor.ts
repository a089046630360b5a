const fits = (wanted, text) => wanted === undefined || (wanted instanceof RegExp ? wanted.test(text) : wanted === text);

function matches(match, { function: name, service, action, input }) {
  if (!fits(match.function, name) || !fits(match.action, `${service}:${action}`)) return false;
  return typeof match.input === 'function' ? match.input(input) : JSON.stringify(input).includes(match.input ?? '');
}

/** Like the local runtime's `intercept`: it pauses, fails or kills the next call that matches. */
export function interceptorOf({ scheduler }) {
  const waiting = new Set();
  const { fateOf } = scheduler;
  scheduler.fateOf = (call) => {
    const found = [...waiting].find(({ match }) => matches(match, call));
    waiting.delete(found);
    return { ...fateOf(call), ...found?.fate() };
  };
  return (match, what) => {
    const side = match.when ?? 'before';
    const handle = {};
    const reached = new Promise((resolve) => Object.assign(handle, { reach: resolve }));
    const released = new Promise((resolve) => Object.assign(handle, { release: resolve }));
    function fate() {
      if (what === 'pause') return { [side]: () => Promise.resolve(handle.reach()).then(() => released) };
      handle.reach();
      return { fault: what === 'kill' ? `kill ${side}` : 'fail' };
    }
    waiting.add({ match, fate });
    return { reached, release: handle.release };
  };
}
