import {
  type AttributeValue,
  BatchGetItemCommand,
  BatchWriteItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  UpdateItemCommand,
  type WriteRequest,
} from '@aws-sdk/client-dynamodb';
import { marshall, unmarshall } from '@aws-sdk/util-dynamodb';
import pMap from 'p-map';
import type { Range, Rows } from '../core/records/paging.ts';
import { epochSeconds } from '../core/time/units.ts';
import { awsClient, CONCURRENCY, chunks, isError, repeatForRest } from './clients.ts';
import { setting } from './environment.ts';
import { callFailed } from './failed-calls.ts';

export type Key = { pk: string; sk: string };
export type Item = Record<string, unknown>;

export interface Condition {
  when?: string;
  values?: Item;
  names?: Record<string, string>;
}

/** An update would otherwise bring a deleted item back. */
export const EXISTS = 'attribute_exists(pk)';

type Typed = Record<string, AttributeValue>;

// The document client cannot cache its middleware, so values are converted here.
const client = awsClient(DynamoDBClient);
const typed = (item: Item): Typed => marshall(item, { removeUndefinedValues: true });
const plain = (item: Typed): Item => unmarshall(item);
const tableName = () => setting('TABLE_NAME');

/** The key of an item that has its partition to itself. */
export function soleKey(...parts: (string | number)[]): Key {
  return { pk: parts.join('#'), sk: '-' };
}

export function keyOf(item: Item): Key {
  return { pk: String(item.pk), sk: String(item.sk) };
}

/** TTL deletes up to two days late. */
function live(item: Item | undefined): Item | undefined {
  return typeof item?.ttl === 'number' && item.ttl <= epochSeconds(Date.now()) ? undefined : item;
}

function expressionOf(condition: Condition | undefined) {
  return {
    ConditionExpression: condition?.when,
    ExpressionAttributeValues: condition?.values && typed(condition.values),
    ExpressionAttributeNames: condition?.names,
  };
}

async function unlessRefused<Answer>(write: Promise<Answer>): Promise<Answer | undefined> {
  try {
    return await write;
  } catch (error) {
    if (isError(error, 'ConditionalCheckFailedException')) return undefined;
    throw error;
  }
}

export async function getItem(key: Key): Promise<Item | undefined> {
  const answer = await client().send(
    new GetItemCommand({ TableName: tableName(), Key: typed(key), ConsistentRead: true }),
  );
  return live(answer.Item && plain(answer.Item));
}

export type ItemLookup = (key: Key) => Item | undefined;

const nameOf = ({ pk, sk }: Key) => `${pk}\n${sk}`;

/** DynamoDB refuses a batch that names a key twice. The later one counts. */
const eachKeyOnce = <Keyed extends Key>(all: Keyed[]) => [...new Map(all.map((one) => [nameOf(one), one])).values()];

/** Reads consistently. */
export async function getItems(keys: Key[]): Promise<ItemLookup> {
  const found = new Map<string, Item>();
  const read = async (Keys: Typed[]) => {
    const RequestItems = { [tableName()]: { Keys, ConsistentRead: true } };
    const answer = await client().send(new BatchGetItemCommand({ RequestItems }));
    for (const item of (answer.Responses?.[tableName()] ?? []).map(plain)) found.set(nameOf(keyOf(item)), item);
    return answer.UnprocessedKeys?.[tableName()]?.Keys ?? [];
  };
  await inBatches('BatchGetItem', eachKeyOnce(keys).map(typed), 100, read);
  return (key) => live(found.get(nameOf(key)));
}

async function inBatches<Entry>(
  name: string,
  entries: Entry[],
  size: number,
  call: (batch: Entry[]) => Promise<Entry[]>,
) {
  const undone = (await pMap(chunks(entries, size), (batch) => repeatForRest(batch, call), CONCURRENCY)).flat();
  if (undone.length === 0) return;
  const message = `DynamoDB left ${undone.length} of ${entries.length} items unprocessed.`;
  throw callFailed({ service: 'DynamoDB', call: name }, 200, message);
}

/** False if the condition did not hold. */
export async function putItem(item: Item & Key, condition?: Condition): Promise<boolean> {
  const command = new PutItemCommand({ TableName: tableName(), Item: typed(item), ...expressionOf(condition) });
  return (await unlessRefused(client().send(command))) !== undefined;
}

/** The item as it now is, or undefined if the condition did not hold. */
export async function updateItem(key: Key, update: string, condition: Condition): Promise<Item | undefined> {
  const input = { TableName: tableName(), Key: typed(key), UpdateExpression: update, ...expressionOf(condition) };
  const answer = await unlessRefused(client().send(new UpdateItemCommand({ ...input, ReturnValues: 'ALL_NEW' })));
  return answer?.Attributes && plain(answer.Attributes);
}

export async function deleteItem(key: Key, condition?: Condition): Promise<void> {
  await unlessRefused(
    client().send(new DeleteItemCommand({ TableName: tableName(), Key: typed(key), ...expressionOf(condition) })),
  );
}

function writeItems(requests: WriteRequest[]): Promise<void> {
  return inBatches('BatchWriteItem', requests, 25, async (batch) => {
    const answer = await client().send(new BatchWriteItemCommand({ RequestItems: { [tableName()]: batch } }));
    return answer.UnprocessedItems?.[tableName()] ?? [];
  });
}

export function putItems(items: (Item & Key)[]): Promise<void> {
  return writeItems(eachKeyOnce(items).map((item) => ({ PutRequest: { Item: typed(item) } })));
}

export function deleteItems(keys: Key[]): Promise<void> {
  return writeItems(eachKeyOnce(keys).map((key) => ({ DeleteRequest: { Key: typed(key) } })));
}

/** A partition of the table, read consistently, or of the `list` index, which lags and holds only keys. */
export type Partition = { pk: string } | { lpk: string };

const LARGEST_PAGE = 1000;
// Sort keys are printable ASCII, and an id can start with its last character.
const AFTER_EVERY_KEY = '\x7f';

/** Reads further only as the caller takes rows, in pages that double. */
export async function* query(partition: Partition, range: Range = {}): Rows<Item> {
  const indexed = 'lpk' in partition;
  const [hash, sort] = indexed ? ['lpk', 'lsk'] : ['pk', 'sk'];
  const { after, descending = false } = range;
  let { from = '!', to = AFTER_EVERY_KEY } = range;
  if (after && descending && after < to) to = after;
  if (after && !descending && after > from) from = after;
  if (from > to) return;
  let start: Typed | undefined;
  let size = range.expected === undefined ? LARGEST_PAGE : range.expected + 2;
  do {
    const page = await client().send(
      new QueryCommand({
        TableName: tableName(),
        ...(indexed ? { IndexName: 'list' } : { ConsistentRead: true }),
        KeyConditionExpression: `${hash} = :hash AND ${sort} BETWEEN :from AND :to`,
        ExpressionAttributeValues: typed({ ':hash': indexed ? partition.lpk : partition.pk, ':from': from, ':to': to }),
        ScanIndexForward: !descending,
        ExclusiveStartKey: start,
        Limit: size,
      }),
    );
    for (const item of (page.Items ?? []).map(plain)) {
      const cursor = String(item[sort]);
      if (cursor !== after) yield { cursor, value: live(item) };
    }
    start = page.LastEvaluatedKey;
    size = Math.min(size * 2, LARGEST_PAGE);
  } while (start);
}
