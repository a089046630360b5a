import { batchOf } from '../../lib/core/webhook/batch.ts';

const FOREVER = Number.POSITIVE_INFINITY;

/** What the laws judge: every write of the table that matters, and every request, each with its time. */
export class Chronicle {
  /** By delivery id: its `event`, its `history` of records, and the `requests` that held it. */
  deliveries = new Map();
  /** Stretches of time in which the webhook, its tenant's profile and the operator's stop stayed the same. */
  spells = [];
  requests = [];
  /** Each call of the API: its `action`, its `status`, when it began and its `end`. */
  calls = [];
  /** By id, each published event: its `number`, its `type` and the `call` that published it. */
  events = new Map();
  /** Every change of status of any webhook. */
  changes = new Map();
  /** The uid of the webhook that the story is about. */
  uid = undefined;

  constructor(cloud) {
    this.cloud = cloud;
    cloud.table.onWrite = (before, after) => this.#noteWrite(before, after);
  }

  get spell() {
    return this.spells.at(-1);
  }

  get isTenantDeleted() {
    return !this.cloud.table.items.some(({ pk }) => pk === 'tenant#acme');
  }

  #noteWrite(before, after) {
    const { pk } = after ?? before ?? { pk: '' };
    if (pk.startsWith('deliveries#') && after?.webhook === this.uid) this.#noteDelivery(after);
    else if (pk === 'fleet#stop' && !before !== !after) this.#beginSpell({ isStopped: Boolean(after) });
    else if (pk === 'tenant#acme' && after) this.#beginSpell({ profile: this.cloud.profiles[after.profile] });
    else if (pk === 'tenant#acme') this.#noteDeletion();
    else if (pk.startsWith('webhooks#')) {
      if (after?.change) this.changes.set(after.change.id, { ...after.change, webhook: after.id });
      this.uid ??= after.uid;
      const isSame = after && before?.updated_at === after.updated_at && before.change?.id === after.change?.id;
      if ((after ?? before).uid !== this.uid || isSame || this.spell?.webhook?.status === 'deleted') return;
      if (after) this.#beginSpell({ webhook: after });
      else this.#noteDeletion();
    }
  }

  /** A webhook is gone with its tenant, though a job deletes its item later. */
  #noteDeletion() {
    this.#beginSpell({ webhook: { ...this.spell.webhook, status: 'deleted', probe: null } });
  }

  #beginSpell(changed) {
    const spell = { ...this.spell, ...changed, from: this.cloud.timeline.now, to: FOREVER };
    spell.batch = spell.webhook && batchOf(spell.webhook, spell.profile);
    // The first begins with the webhook.
    if (this.spell?.webhook) this.spell.to = spell.from;
    else this.spells.pop();
    this.spells.push(spell);
  }

  #noteDelivery(record) {
    const one = this.deliveryOf(record.id);
    if (one.record?.rev === record.rev) return;
    const from = this.cloud.timeline.now;
    if (one.record) one.history.at(-1).to = from;
    one.history.push({ from, to: FOREVER, record });
    one.record = record;
    one.event = this.events.get(record.event.id);
  }

  /** A test's request comes before its record. */
  deliveryOf(id) {
    return this.deliveries.get(id) ?? this.deliveries.set(id, { id, history: [], requests: [] }).get(id);
  }

  /** A request as its receiver reads it. `parts` are the deliveries in it, each with its envelope and data. */
  readRequest(headers, text) {
    const json = JSON.parse(text);
    const isBatch = Array.isArray(json);
    const isFormatted = 'sourcetype' in json;
    const partOf = (id, envelope) => ({
      one: this.deliveryOf(id),
      envelope,
      data: (isFormatted ? envelope.event : envelope).data,
    });
    const parts = isBatch
      ? json.map(({ delivery_id, ...envelope }) => partOf(delivery_id, envelope))
      : [partOf(headers['webhook-id'], json)];
    return {
      at: this.cloud.timeline.now,
      headers,
      text,
      isBatch,
      isFormatted,
      parts,
      ones: parts.map(({ one }) => one),
    };
  }

  noteRequest(request) {
    this.requests.push(request);
    for (const one of request.ones) one.requests.push(request);
  }
}
