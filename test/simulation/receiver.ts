/** The receiver's behaviours in order, each with the times between which it lasts. The last is `up`. */
export function phasesOf({ first, later, mendedAfter }, start) {
  const changes = [[0, first], ...later.toSorted(([a], [b]) => a - b)];
  changes.push([changes.at(-1)[0] + mendedAfter, { kind: 'up' }]);
  return changes.map(([at, behaviour], position) => ({
    ...behaviour,
    from: start + at * 1000,
    to: start + (changes[position + 1]?.[0] ?? Number.POSITIVE_INFINITY) * 1000,
  }));
}

/** A function that answers a request, with `ms` for how long that takes. A refusal quotes all the data that it got. */
export function receiverOf(phases) {
  const taken = new Map();
  function statusOf(phase, data, now) {
    switch (phase.kind) {
      case 'down':
        return 503;
      case 'takes small bodies':
        return data.length > phase.most ? 413 : 200;
      case 'gone':
        return 410;
      case 'refuses type':
        return data.some((one) => one?.type === phase.type) ? phase.status : 200;
      case 'refuses events':
        return data.some((one) => one?.number % phase.oneIn === 0) ? phase.status : 200;
      case 'flapping':
        return Math.floor((now - phase.from) / (phase.seconds * 1000)) % 2 ? 200 : 503;
      case 'throttling': {
        const window = Math.floor(now / 30_000);
        taken.set(window, (taken.get(window) ?? 0) + 1);
        return taken.get(window) > phase.each30s ? 429 : 200;
      }
      default:
        return 200;
    }
  }
  return ({ parts, at, url }) => {
    const phase = url?.endsWith('mended') ? { kind: 'up' } : phases.findLast(({ from }) => from <= at);
    const data = parts.map((part) => part.data);
    const status = statusOf(phase, data, at);
    return {
      status,
      ms: phase.kind === 'slow' ? phase.seconds * 1000 : 50,
      headers: status !== 200 && phase.retryAfter ? { 'retry-after': String(phase.retryAfter) } : {},
      body: data.map((one) => one?.mark).join(),
    };
  };
}
