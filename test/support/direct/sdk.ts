// In place of the SDK's clients. The bundle supplies `callAws`.

const clientOf = (service, clientName) =>
  class {
    #middleware = [];
    // The others are about sockets.
    middlewareStack = { add: (one, { step }) => step === 'initialize' && this.#middleware.push(one) };

    constructor({ maxAttempts }) {
      this.maxAttempts = maxAttempts;
    }

    send({ operation, input }) {
      const call = () => callAws({ service, operation, input, maxAttempts: this.maxAttempts });
      const context = { clientName, commandName: `${operation}Command` };
      return this.#middleware.reduce((next, one) => one(next, context), call)({ input });
    }
  };

const command = (operation) =>
  class {
    constructor(input) {
      this.operation = operation;
      this.input = input;
    }
  };

export const DynamoDBClient = clientOf('dynamodb', 'DynamoDBClient');
export const GetItemCommand = command('GetItem');
export const PutItemCommand = command('PutItem');
export const UpdateItemCommand = command('UpdateItem');
export const DeleteItemCommand = command('DeleteItem');
export const BatchGetItemCommand = command('BatchGetItem');
export const BatchWriteItemCommand = command('BatchWriteItem');
export const QueryCommand = command('Query');

export const SQSClient = clientOf('sqs', 'SQSClient');
export const SendMessageBatchCommand = command('SendMessageBatch');
export const GetQueueAttributesCommand = command('GetQueueAttributes');
export const ReceiveMessageCommand = command('ReceiveMessage');
export const DeleteMessageBatchCommand = command('DeleteMessageBatch');

export const SecretsManagerClient = clientOf('secretsmanager', 'SecretsManagerClient');
export const CreateSecretCommand = command('CreateSecret');
export const GetSecretValueCommand = command('GetSecretValue');
export const PutSecretValueCommand = command('PutSecretValue');
export const DeleteSecretCommand = command('DeleteSecret');

export const EventBridgeClient = clientOf('events', 'EventBridgeClient');
export const PutEventsCommand = command('PutEvents');

export const SESv2Client = clientOf('ses', 'SESv2Client');
export const SendEmailCommand = command('SendEmail');
