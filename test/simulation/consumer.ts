const LEASE_SECONDS = 30;
const LONGEST_REST_SECONDS = 4 * 3600;

/**
 * A tenant's program that pulls and acknowledges, while the webhook is pulled and has open deliveries. It rests longer
 * after each pull that got nothing through. Answers with a function that has it look again.
 */
export function consumerOf(world, answer) {
  let [restSeconds, isBusy, cancelRest] = [2, false, undefined];
  const hasWork = () =>
    world.spell.webhook.mode === 'pull' &&
    world.spell.webhook.status !== 'deleted' &&
    [...world.deliveries.values()].some(({ record }) => ['pending', 'retrying'].includes(record?.status));

  async function consume() {
    if (isBusy || !hasWork()) return;
    isBusy = true;
    const pull = world.call({ kind: 'pull' }, 'POST', `${world.path}/pull`, {
      limit: 20,
      lease_seconds: LEASE_SECONDS,
    });
    await pull.done;
    const results = (pull.answer?.deliveries ?? []).map(({ id, headers, body }) => {
      const request = { ...world.readRequest(headers, body), at: pull.at, end: pull.end, isPulled: true };
      const { status, body: quote } = answer(request);
      world.noteRequest({ ...request, status, statedEnd: pull.at + LEASE_SECONDS * 1000 });
      return { id, status_code: status, ...(status !== 200 && { error: `Refused ${quote}`, response_excerpt: quote }) };
    });
    if (results.length > 0)
      await world.call({ kind: 'ack', results, pull }, 'POST', `${world.path}/ack`, { results }).done;
    isBusy = false;
    restSeconds = results.some(({ error }) => !error) ? 2 : Math.min(3 * restSeconds, LONGEST_REST_SECONDS);
    rest();
  }

  function rest() {
    cancelRest?.();
    cancelRest = world.after(restSeconds, consume);
  }

  return () => {
    if (restSeconds === 2 && isBusy) return;
    restSeconds = 2;
    rest();
  };
}
