// What lib/aws relies on its services for. Each case is what to do, and what must come of it.
import { BatchGetItemCommand, BatchWriteItemCommand, DynamoDBClient, QueryCommand } from '@aws-sdk/client-dynamodb';
import { SendMessageBatchCommand } from '@aws-sdk/client-sqs';
import { marshall } from '@aws-sdk/util-dynamodb';
import { awsClient } from '../../lib/aws/clients.ts';
import { drains } from '../../lib/aws/drains.ts';
import { setting } from '../../lib/aws/environment.ts';
import { pacer } from '../../lib/aws/pacer.ts';
import { sqs } from '../../lib/aws/queues.ts';
import { secrets } from '../../lib/aws/secrets.ts';
import {
  deleteItem,
  deleteItems,
  getItem,
  getItems,
  putItem,
  putItems,
  query,
  updateItem,
} from '../../lib/aws/table.ts';
import { webhookSlots } from '../../lib/aws/webhook-slots.ts';
import { NEW_DRAIN } from '../../lib/core/records/backlog.ts';
import { takeAll } from '../../lib/core/records/paging.ts';

const dynamo = awsClient(DynamoDBClient);
const keysIn = (pk, count) => Array.from({ length: count }, (_, n) => ({ pk, sk: String(n).padStart(3, '0') }));
const isRefused = (call) =>
  call.then(
    () => false,
    () => true,
  );
const inBatch = (Command, requests) =>
  dynamo().send(new Command({ RequestItems: { [setting('TABLE_NAME')]: requests } }));
const writeRaw = (items) =>
  inBatch(
    BatchWriteItemCommand,
    items.map((item) => ({ PutRequest: { Item: marshall(item) } })),
  );
const readRaw = (keys) => inBatch(BatchGetItemCommand, { Keys: keys.map((key) => marshall(key)) });
const sortKeys = async (partition, range) =>
  (await takeAll(query(partition, range))).map(({ lsk, sk }) => lsk ?? sk).join();

async function pageOf(pk, Limit) {
  const { Items, LastEvaluatedKey } = await dynamo().send(
    new QueryCommand({
      TableName: setting('TABLE_NAME'),
      KeyConditionExpression: 'pk = :hash AND sk BETWEEN :from AND :to',
      ExpressionAttributeValues: marshall({ ':hash': pk, ':from': '!', ':to': '~' }),
      ScanIndexForward: true,
      Limit,
    }),
  );
  return [Items.length, Boolean(LastEvaluatedKey)];
}

function sendRaw(count, entry) {
  const Entries = Array.from({ length: count }, (_, n) => ({
    Id: `${n}`,
    MessageBody: '{}',
    DelaySeconds: 900,
    ...entry,
  }));
  const sending = sqs().send(new SendMessageBatchCommand({ QueueUrl: setting('NOTIFY_QUEUE_URL'), Entries }));
  return sending.then(
    ({ Failed = [] }) => `${Failed.length} failed`,
    () => 'refused',
  );
}

export const CONTRACT = {
  'a batch takes 25 writes or 100 reads, at least one, and no key twice': [
    () => {
      const [one] = keysIn('batch', 1);
      const writes = [keysIn('batch', 25), keysIn('batch', 26), [], [one, one]].map(writeRaw);
      const reads = [keysIn('batch', 100), keysIn('batch', 101), [one, one]].map(readRaw);
      return Promise.all([...writes, ...reads].map(isRefused));
    },
    [false, true, true, true, false, true, true],
  ],

  'lib/aws sends each key of a batch once, and the later item counts': [
    async () => {
      const [key] = keysIn('twice', 1);
      await putItems([
        { ...key, n: 1 },
        { ...key, n: 2 },
      ]);
      const { n } = (await getItems([key, key]))(key);
      await deleteItems([key, key]);
      return [n, await getItem(key)];
    },
    [2, undefined],
  ],

  'an item takes 400 KB, a key that is not empty, and only numbers that can be stored': [
    () => {
      const items = [
        { text: 'x'.repeat(409_000) },
        { text: 'x'.repeat(410_000) },
        { text: 'é'.repeat(210_000) },
        { sk: '' },
        { n: 1 / 0 },
        { set: new Set() },
      ];
      return Promise.all(items.map((fields) => isRefused(putItem({ pk: 'size', sk: '-', ...fields }))));
    },
    [false, true, true, true, true, true],
  ],

  'a condition is false for a missing attribute or another type, but for <>': [
    async () => {
      const key = { pk: 'condition', sk: '-' };
      await putItem({ ...key, n: 1, word: 'a' });
      const conditions = [
        'n = :one',
        'n < :one',
        'n <= :one',
        'word >= :one',
        'absent < :one',
        'absent <> :one',
        'n IN (:one)',
        'n < :one AND n = :one OR n >= :one',
      ];
      const results = [];
      for (const when of conditions)
        results.push(await putItem({ ...key, n: 1, word: 'a' }, { when, values: { ':one': 1 } }));
      return results;
    },
    [true, false, true, false, false, true, true, true],
  ],

  'an expression with a value that is unused or missing is refused': [
    () => {
      const update = (values) => isRefused(updateItem({ pk: 'values', sk: '-' }, 'SET n = :n', { values }));
      return Promise.all([{ ':n': 1 }, { ':n': 1, ':other': 2 }, { ':other': 2 }].map(update));
    },
    [false, true, true],
  ],

  'an update makes its item, and a delete keeps to its condition': [
    async () => {
      const key = { pk: 'update', sk: '-' };
      await updateItem(key, 'SET a = :one, b = :one ADD n :one', { values: { ':one': 1 } });
      await updateItem(key, 'ADD n :one REMOVE a', { values: { ':one': 1 } });
      await deleteItem(key, { when: 'n = :one', values: { ':one': 1 } });
      return getItem(key);
    },
    { pk: 'update', sk: '-', b: 1, n: 2 },
  ],

  'a page ends at its limit or at 1 MB, and says so even if nothing follows': [
    async () => {
      await putItems([
        ...keysIn('small', 3),
        ...keysIn('large', 6).map((key) => ({ ...key, text: 'x'.repeat(300_000) })),
      ]);
      const [count, isCut] = await pageOf('large', 100);
      return [await pageOf('small', 2), await pageOf('small', 3), await pageOf('small', 4), count <= 4 && isCut];
    },
    [[2, true], [3, true], [3, false], true],
  ],

  'a query goes through its pages in either direction, within both bounds': [
    async () => {
      await putItems(keysIn('range', 12));
      const ranges = [{ from: '002', to: '009' }, { after: '005', descending: true }, { after: '009' }];
      return Promise.all(ranges.map((range) => sortKeys({ pk: 'range' }, { ...range, expected: 1 })));
    },
    ['002,003,004,005,006,007,008,009', '004,003,002,001,000', '010,011'],
  ],

  'the index holds only keys, and follows each write': [
    async () => {
      const [a, b, c] = keysIn('indexed', 3).map((key) => ({ ...key, lpk: 'list', lsk: 'same', secret: 1 }));
      await putItems([a, b, c]);
      await putItem({ ...a, lsk: 'then' });
      await deleteItem({ pk: c.pk, sk: c.sk });
      return takeAll(query({ lpk: 'list' }, { expected: 0 }));
    },
    [
      { pk: 'indexed', sk: '001', lpk: 'list', lsk: 'same' },
      { pk: 'indexed', sk: '000', lpk: 'list', lsk: 'then' },
    ],
  ],

  'of two that replace one wake-up one wins, and its write can be repeated': [
    async () => {
      const setWakeUp = async (token) =>
        (await drains.setWakeUp('w', { from: '', token, due: 1, state: NEW_DRAIN }))?.token;
      const tokens = [await setWakeUp('a'), await setWakeUp('b'), await setWakeUp('a')];
      return [...tokens, (await drains.askOfHolder('w', 'a', 5))?.wanted, await drains.askOfHolder('w', 'a', 6)];
    },
    ['a', undefined, 'a', 5, undefined],
  ],

  'counters and sets hold their limits': [
    async () => {
      const window = { number: 1, ms: 1000, start: Date.now(), slots: 3 };
      const taken = [
        await pacer.take('w', window, 2),
        await pacer.take('w', window, 2),
        await pacer.take('w', window, 1),
      ];
      const take = (uid) => webhookSlots.take('t', uid, 1);
      return [
        ...taken,
        await take('a'),
        await take('a'),
        await take('b'),
        await webhookSlots.free('t', 'a').then(() => take('b')),
      ];
    },
    [2, 1, 0, true, true, false, true],
  ],

  'a queue takes ten messages and 1 MiB at a time, for up to 15 minutes': [
    () =>
      Promise.all([
        sendRaw(11),
        sendRaw(2, { MessageBody: 'x'.repeat(600_000) }),
        sendRaw(1, { DelaySeconds: 901 }),
        sendRaw(10),
      ]),
    ['refused', 'refused', '1 failed', '0 failed'],
  ],

  'a secret keeps each version, and a second create adds one': [
    async () => {
      const [first] = [await secrets.create('contract', 'one'), await secrets.create('contract', 'two')];
      const selectors = [{ VersionId: first }, { VersionStage: 'AWSCURRENT' }, { VersionStage: 'AWSPREVIOUS' }];
      const values = await Promise.all(
        selectors.map(async (selector) => (await secrets.get('contract', selector)).value),
      );
      await secrets.delete('contract');
      return [...values, await secrets.find('contract', { VersionId: first })];
    },
    ['one', 'two', 'one', undefined],
  ],
};
