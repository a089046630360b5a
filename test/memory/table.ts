import { evaluate, invalid } from './expressions.ts';

const [KB, MOST_ITEM_BYTES, MOST_PAGE_BYTES] = [1024, 400 * 1024, 1024 * 1024];

function bytesOf(value) {
  if (typeof value === 'string') return value.length > 1000 ? Buffer.byteLength(value) : value.length;
  if (typeof value !== 'object' || value === null) return typeof value === 'number' ? 8 : 1;
  if (value instanceof Uint8Array) return value.length;
  if (value instanceof Set) return bytesOf([...value]);
  let bytes = 3;
  for (const name in value) bytes += name.length + bytesOf(value[name]);
  return bytes;
}

/** Rows in the order of `key`, for each partition. */
class Partitions extends Map {
  /** Where the first row from `key` on is. */
  static position(rows, key) {
    let [low, high] = [0, rows.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (rows[middle].key < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  find(partition, key) {
    const rows = this.get(partition);
    const row = rows?.[Partitions.position(rows, key)];
    return row?.key === key ? row : undefined;
  }

  /** Without a row it deletes. */
  write(partition, key, row) {
    const rows = this.get(partition) ?? this.set(partition, []).get(partition);
    const position = Partitions.position(rows, key);
    rows.splice(position, rows[position]?.key === key ? 1 : 0, ...(row ? [{ key, ...row }] : []));
  }
}

const indexKey = ({ lsk, pk, sk }) => `${lsk}\0${pk}\0${sk}`;

function checkBatch(keys, most) {
  if (keys.length === 0 || keys.length > most) throw invalid(`A batch takes 1 to ${most} items.`);
  if (new Set(keys.map(({ pk, sk }) => `${pk}\0${sk}`)).size < keys.length) throw invalid('Duplicate keys in a batch.');
}

/** The one table, with its `list` index. Its methods are DynamoDB's calls, and `refuses` picks items to leave undone. */
export class Table {
  #rows = new Partitions();
  #index = new Partitions();
  readUnits = 0;
  writeUnits = 0;
  /** Is told of each write: the item before and after it. */
  onWrite = () => undefined;
  /** Is handed each write of the index, which it may put off. */
  indexLag = (write) => write();

  get items() {
    return [...this.#rows.values()].flat().map(({ item }) => item);
  }

  #read({ pk, sk }) {
    const row = this.#rows.find(pk, sk);
    this.readUnits += Math.ceil((row?.bytes ?? 1) / (4 * KB));
    return row?.item;
  }

  #write(input, { pk, sk }, itemAfter) {
    const before = this.#rows.find(pk, sk)?.item;
    this.writeUnits++;
    const item = itemAfter(evaluate(input, before));
    const bytes = bytesOf(item);
    if (!pk || !sk || bytes > MOST_ITEM_BYTES) throw invalid('The item lacks a key, or is too large.');
    this.writeUnits += Math.ceil(bytes / KB) - 1;
    this.#rows.write(pk, sk, item && { item, bytes });
    if (before?.lpk !== item?.lpk || before?.lsk !== item?.lsk) this.#reindex(before, item);
    this.onWrite(before, item);
    return item;
  }

  #reindex(before, after) {
    const keys = after?.lpk && { pk: after.pk, sk: after.sk, lpk: after.lpk, lsk: after.lsk };
    this.writeUnits++;
    this.indexLag(() => {
      if (before?.lpk) this.#index.write(before.lpk, indexKey(before));
      if (keys) this.#index.write(keys.lpk, indexKey(keys), { item: keys, bytes: bytesOf(keys) });
    });
  }

  GetItem = ({ Key }) => ({ Item: this.#read(Key) });
  PutItem = (input) => this.#write(input, input.Item, () => input.Item) && {};
  UpdateItem = (input) => ({ Attributes: this.#write(input, input.Key, (updated) => updated) });
  DeleteItem = (input) => this.#write(input, input.Key, () => undefined) ?? {};

  BatchGetItem({ RequestItems }, refuses) {
    const [[name, { Keys }]] = Object.entries(RequestItems);
    checkBatch(Keys, 100);
    const undone = Keys.filter(refuses);
    const items = Keys.flatMap((key) => (undone.includes(key) ? [] : (this.#read(key) ?? [])));
    return { Responses: { [name]: items }, UnprocessedKeys: { [name]: { Keys: undone } } };
  }

  BatchWriteItem({ RequestItems }, refuses) {
    const [[name, requests]] = Object.entries(RequestItems);
    const keyOf = ({ PutRequest, DeleteRequest }) => PutRequest?.Item ?? DeleteRequest.Key;
    checkBatch(requests.map(keyOf), 25);
    const undone = requests.filter(refuses);
    for (const one of requests) if (!undone.includes(one)) this.#write({}, keyOf(one), () => one.PutRequest?.Item);
    return { UnprocessedItems: { [name]: undone } };
  }

  Query({ IndexName, ExpressionAttributeValues: values, ScanIndexForward, ExclusiveStartKey: start, Limit }) {
    if (!(Limit >= 1) || values[':from'] > values[':to']) throw invalid('The limit or the range is invalid.');
    const all = (IndexName ? this.#index : this.#rows).get(values[':hash']) ?? [];
    const positionOf = (key) => Partitions.position(all, key);
    let [from, to] = [positionOf(values[':from']), positionOf(`${values[':to']}\x01`)];
    const startKey = start && (IndexName ? indexKey(start) : start.sk);
    if (start && ScanIndexForward) from = positionOf(`${startKey}\0`);
    else if (start) to = positionOf(startKey);
    const [Items, step] = [[], ScanIndexForward ? 1 : -1];
    let bytes = 0;
    const isFull = () => Items.length === Limit || bytes >= MOST_PAGE_BYTES;
    for (let n = ScanIndexForward ? from : to - 1; n >= from && n < to && !isFull(); n += step) {
      Items.push(all[n].item);
      bytes += all[n].bytes;
    }
    this.readUnits += Math.max(1, Math.ceil(bytes / (4 * KB))) / (IndexName ? 2 : 1);
    return { Items, LastEvaluatedKey: isFull() ? Items.at(-1) : undefined };
  }
}
