import { type DrainRecord, type DrainState, drainRecord, NEW_DRAIN } from '../core/records/backlog.ts';
import { FORMAT_VERSION } from '../core/records/common.ts';
import type { DrainMessage } from '../core/records/messages.ts';
import { deleteItem, getItem, getItems, type Item, soleKey, updateItem } from './table.ts';

const key = (webhookUid: string) => soleKey('drain', webhookUid);
const NEVER_WOKEN: DrainRecord = { v: FORMAT_VERSION, token: '', due: null, state: NEW_DRAIN };
const parse = (item: Item | undefined) => item && drainRecord.parse(item);

/** Each condition also accepts the token being written, so a write whose answer was lost can be repeated. */
function changing(from: string, token: string, values: Item) {
  return {
    when: `#token IN (:from, :token)${from === NEVER_WOKEN.token ? ' OR attribute_not_exists(pk)' : ''}`,
    values: { ...values, ':from': from, ':token': token },
  };
}

/** One item for each webhook with a backlog, which says which wake-up counts. A write answers undefined if it lost. */
export const drains = {
  get: async (webhookUid: string) => parse(await getItem(key(webhookUid))) ?? NEVER_WOKEN,
  delete: (webhookUid: string) => deleteItem(key(webhookUid)),

  async withWakeUp(webhookUids: string[]): Promise<string[]> {
    const lookup = await getItems(webhookUids.map(key));
    return webhookUids.filter((uid) => typeof parse(lookup(key(uid)))?.due === 'number');
  },

  /** Makes a wake-up the one that counts, in place of the token that it names. It ends a lease. */
  async setWakeUp(
    webhookUid: string,
    { from, token, due, state }: Pick<DrainMessage, 'from' | 'token' | 'state'> & Pick<DrainRecord, 'due'>,
  ) {
    const update = 'SET v = :v, #token = :token, due = :due, #state = :state REMOVE #lease';
    const condition = changing(from, token, { ':v': FORMAT_VERSION, ':due': due, ':state': state });
    const names = { '#token': 'token', '#state': 'state', '#lease': 'lease' };
    return parse(await updateItem(key(webhookUid), update, { ...condition, names }));
  },

  async lease(webhookUid: string, from: string, token: string, lease: NonNullable<DrainRecord['lease']>) {
    const condition = {
      ...changing(from, token, { ':lease': lease }),
      names: { '#token': 'token', '#lease': 'lease' },
    };
    return parse(await updateItem(key(webhookUid), 'SET #token = :token, #lease = :lease REMOVE wanted', condition));
  },

  /** Stores the state in the middle of the lease `token`, so that it outlasts a crash of its holder. */
  async saveState(webhookUid: string, token: string, state: DrainState): Promise<void> {
    const names = { '#token': 'token', '#state': 'state' };
    const values = { ':token': token, ':state': state };
    await updateItem(key(webhookUid), 'SET #state = :state', { when: '#token = :token', names, values });
  },

  /** Asks the holder of the lease `token` for a pass no later than `time`. */
  async askOfHolder(webhookUid: string, token: string, time: number) {
    const condition = {
      when: '#token = :token AND (attribute_not_exists(wanted) OR wanted >= :time)',
      names: { '#token': 'token' },
      values: { ':token': token, ':time': time },
    };
    return parse(await updateItem(key(webhookUid), 'SET wanted = :time', condition));
  },
};
