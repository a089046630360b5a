// In place of the AWS SDK. Items stay plain values, since DynamoDB's typed ones would only cost time.
import { host } from '../host.ts';

const clientOf = (service) =>
  class {
    middlewareStack = { add: () => undefined };
    send = ({ action, input }) => host.cloud.call(service, action, input);
  };

const command = (action) =>
  class {
    constructor(input) {
      this.action = action;
      this.input = input;
    }
  };

export const DynamoDBClient = clientOf('dynamodb');
export const GetItemCommand = command('GetItem');
export const PutItemCommand = command('PutItem');
export const UpdateItemCommand = command('UpdateItem');
export const DeleteItemCommand = command('DeleteItem');
export const BatchGetItemCommand = command('BatchGetItem');
export const BatchWriteItemCommand = command('BatchWriteItem');
export const QueryCommand = command('Query');

export const SQSClient = clientOf('sqs');
export const SendMessageBatchCommand = command('SendMessageBatch');
export const GetQueueAttributesCommand = command('GetQueueAttributes');
export const ReceiveMessageCommand = command('ReceiveMessage');
export const DeleteMessageBatchCommand = command('DeleteMessageBatch');

export const SecretsManagerClient = clientOf('secretsmanager');
export const CreateSecretCommand = command('CreateSecret');
export const GetSecretValueCommand = command('GetSecretValue');
export const PutSecretValueCommand = command('PutSecretValue');
export const DeleteSecretCommand = command('DeleteSecret');

export const EventBridgeClient = clientOf('events');
export const PutEventsCommand = command('PutEvents');

export const SESv2Client = clientOf('ses');
export const SendEmailCommand = command('SendEmail');

/** A copy without undefined members. It refuses what the SDK does. */
export function marshall(value) {
  if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER))
    throw new Error(`${value} cannot be stored.`);
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) return value.map(marshall);
  if (value instanceof Set) {
    if (value.size === 0) throw new Error('An empty set cannot be stored.');
    return new Set(value);
  }
  const copy = {};
  for (const name in value) if (value[name] !== undefined) copy[name] = marshall(value[name]);
  return copy;
}

export const unmarshall = (item) => item;
