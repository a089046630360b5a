const TEMPLATE = { id: '{event_id}', data: '{data}', shape: 'template' };
const SPLUNK = { format: 'splunk', format_options: { token: 'token' }, batch: null, template: null };

/** Text that only this event's data holds. */
export const markOf = (number) => `<private ${number}>`;

export function publish(world, type, count = 1, audience = { tenant_id: 'acme' }) {
  const events = Array.from({ length: count }, () => {
    const number = world.events.size;
    world.events.set(`e${number}`, { number, type });
    return { ...audience, id: `e${number}`, type, data: { number, type, mark: markOf(number) } };
  });
  const call = world.call({ kind: 'publish' }, 'POST', '/events/batch', { events });
  for (const { id } of events) world.events.get(id).call = call;
}

/** Settings for a delivery mode. A pull webhook refuses whatever concerns a request. */
export const settingsFor = (world, { mode, batch }) =>
  mode === 'pull' ? { mode, batch, url: null, rate_limit: null, headers: null } : { mode, batch, url: world.url };

const patch = (world, action, body) => world.call({ ...action, body }, 'PATCH', world.path, body);
const post = (world, action, path, body) => world.call(action, 'POST', world.path + path, body);

function withDelivery(act) {
  return (world, action) => {
    const all = [...world.deliveries.values()].filter(({ event }) => event);
    if (all.length > 0) act(world, { ...action, one: all[action.pick % all.length] });
  };
}

const retry = (world, { one }) => post(world, { kind: 'retry', one }, `/deliveries/${one.id}/retry`);
const erase = (world, { one }) =>
  world.call({ kind: 'erase', one }, 'DELETE', `/tenants/acme/events/${one.record.event.id}/payload`);
const startAgain = (world) => world.call({ kind: 'start again' }, 'POST', '/fleet/resume');

/** What each kind of action in a story does. All go through the API, which may refuse them. */
export const ACTIONS = {
  publish: (world, { type }) => publish(world, type),
  broadcast: (world) => publish(world, 'user', 1, { broadcast: true }),
  pause: (world, action) => post(world, action, '/pause'),
  resume: (world, action) => post(world, action, '/resume'),
  disable: (world, action) => patch(world, action, { active: false }),
  retry: withDelivery(retry),
  cancel: withDelivery((world, action) => post(world, action, `/deliveries/${action.one.id}/cancel`)),
  replay: (world, action) => post(world, action, '/replay', { since: 0, which: action.which }),
  limit: (world, action) => patch(world, action, { rate_limit: action.rate }),
  mode: (world, action) => patch(world, action, settingsFor(world, action.to)),
  unbatch: (world, action) => patch(world, action, { batch: null }),
  template: (world, action) => patch(world, action, { template: world.spell.webhook.template ? null : TEMPLATE }),
  format: (world, action) =>
    patch(
      world,
      action,
      world.spell.webhook.format === 'splunk' ? { format: 'webhook', format_options: null } : SPLUNK,
    ),
  reschedule: (world, action) => patch(world, action, { retry_schedule: action.schedule }),
  timeout: (world, action) => patch(world, action, { timeout_seconds: action.seconds }),
  subscribe: (world, action) => patch(world, action, { events: [action.type] }),
  edit: (world, action) => patch(world, action, { headers: { 'x-edition': String(world.calls.length) } }),
  erase: withDelivery(erase),
  'retry and erase': withDelivery((world, action) => [retry(world, action), erase(world, action)]),
  test: (world, action) => post(world, action, '/test'),
  delete: (world, action) => world.call(action, 'DELETE', world.path),
  'cancel all': (world, action) => world.call(action, 'POST', '/fleet/cancel', { since: 0 }),
  'replay all': (world, action) => world.call(action, 'POST', '/fleet/replay', { since: 0, which: action.which }),
  'rotate vault key': (world, action) => world.call(action, 'POST', '/vault/rotate-key'),
  'delete tenant': (world, action) => world.call(action, 'DELETE', '/tenants/acme'),
  'start again': startAgain,

  move(world, action) {
    world.url = `https://acme.test/${world.calls.length}${action.isMended ? '/mended' : ''}`;
    patch(world, action, { url: world.url });
  },

  profile(world, action) {
    const { profile } = world.story;
    const next = world.spell.profile.name === profile ? `${profile}-batched` : profile;
    world.call(action, 'PATCH', '/tenants/acme', { profile: next });
  },

  rotate(world, action) {
    const secret = `whsec_${Buffer.alloc(32, world.calls.length).toString('base64')}`;
    post(world, { ...action, secret }, '/rotate-secret', { secret, overlap_seconds: 0 });
  },

  create(world, action) {
    const url = `https://other.test/${world.calls.length}`;
    world.call({ ...action, url }, 'POST', '/webhooks', { url, events: ['*'] });
  },

  stop(world, action) {
    world.call(action, 'POST', '/fleet/pause');
    // An operator tries again until it has worked.
    const end = () => startAgain(world).done.then(() => world.spell.isStopped && world.after(10, end));
    world.after(action.seconds, end);
    world.after(action.seconds + 60, () => world.spell.isStopped && end());
  },

  forge({ cloud, spell }) {
    const Detail = JSON.stringify({ tenant_id: 'acme', webhook_id: spell.webhook.id, status: 'disabled' });
    cloud.bus.PutEvents({ Entries: [{ Source: 'hookwright', DetailType: 'webhook.disabled', Detail }] });
  },
};
