import type { SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { describeFault, log } from '../../lib/aws/telemetry.ts';
import { openServices, type Services } from '../../lib/engine/services.ts';
import { Tasks } from '../../lib/engine/tasks.ts';

export type BatchUseCase = (services: Services, bodies: Tasks<string>) => Promise<unknown>;

async function runBatch(useCase: BatchUseCase, services: Services, event: SQSEvent): Promise<SQSBatchResponse> {
  const failed = new Set<string>();
  const fail = (messageId: string, error: unknown) => {
    failed.add(messageId);
    log.error('Message failed', { message_id: messageId, ...describeFault(error) });
  };
  const entries = event.Records.map(({ messageId, body }) => ({ id: messageId, work: body }));
  const bodies = new Tasks(entries, fail);
  await bodies.together(() => useCase(services, bodies));
  services.meter.count('RecordErrors', failed.size);
  services.meter.publish();
  return { batchItemFailures: [...failed].map((itemIdentifier) => ({ itemIdentifier })) };
}

export function queueHandler(useCase: BatchUseCase) {
  return (event: SQSEvent) => runBatch(useCase, openServices(), event);
}
