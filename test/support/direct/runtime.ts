import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { REGION } from '../../../lib/local/account.ts';
import { deploy } from '../../../lib/local/cloud.ts';
import { withDevRoutes } from '../../../lib/local/dev-routes.ts';
import { listenOnLoopback } from '../../../lib/local/loopback-server.ts';
import { withStage } from '../../../lib/local/secrets/secret-store.ts';
import { readAssembly } from '../../../lib/local/template/assembly.ts';
import { Stack } from '../../../lib/local/template/stack.ts';
import { controlsOf } from '../../../lib/local/testing/controls.ts';
import { bootRuntime } from '../runtime.ts';
import { loadHandlers } from './bundle.ts';
import { folderInMemory } from './folder.ts';
import { Instance } from './instance.ts';

function describe(stack, cloud) {
  const outputs = stack.outputs();
  return {
    ...controlsOf(cloud),
    outputs,
    apiUrl: stack.origins.apis[0],
    awsEndpoint: stack.origins.aws,
    region: REGION,
    busName: outputs.BusName,
    get adminKey() {
      return withStage(cloud.secrets.find(outputs.AdminSecretArn), 'AWSCURRENT').value.SecretString;
    },
    now: () => new Date(cloud.clock.now()),
    advance: (seconds) => cloud.timeline.advance(seconds),
    jump: (seconds) => cloud.timeline.jump(seconds),
    mail: () => cloud.outbox.values(),
    usage: () => cloud.meter.usage(),
    queues: () =>
      cloud.queues.map((queue) => {
        const { inFlight: in_flight, ...counts } = queue.counts();
        return { name: queue.settings.name, dead_letter: queue.isDeadLetterQueue, ...counts, in_flight };
      }),
  };
}

/** Tells the CLI where the stack is. */
function announce(dataDir, { apiUrl, awsEndpoint, region, busName, adminKey }) {
  const details = { api_url: apiUrl, aws_endpoint: awsEndpoint, region, bus_name: busName, admin_key: adminKey };
  writeFileSync(join(dataDir, 'dev.json'), JSON.stringify({ pid: process.pid, ...details }));
}

async function startDirect({ assemblyDir, dataDir, templateFile, onLog }) {
  const handlers = await loadHandlers();
  const [api, aws] = [await listenOnLoopback([0]), await listenOnLoopback([0])];
  const stack = new Stack(readAssembly(assemblyDir, templateFile), { apis: [api.origin], aws: aws.origin });
  const cloud = deploy(stack, folderInMemory(), {}, onLog);
  for (const target of cloud.functions) {
    const instance = new Instance(target, cloud, handlers);
    target.sandboxes.add(instance);
    target.sandbox = () => instance;
  }

  const runtime = describe(stack, cloud);
  aws.serve(cloud.endpoint);
  api.serve(withDevRoutes(runtime, cloud.gatewayAt(api.origin)));
  cloud.secrets.onChange = ({ arn }) => arn === runtime.outputs.AdminSecretArn && announce(dataDir, runtime);
  announce(dataDir, runtime);

  async function stop() {
    for (const poller of cloud.pollers) poller.stop();
    await Promise.all([...cloud.functions.map((target) => target.stop()), api.close(), aws.close()]);
  }
  return Object.assign(runtime, { stop });
}

/**
 * As `bootRuntime`, with the same template, gateway, services, IAM and controls. But the handlers run from source in
 * this thread and call the services directly, with no SDK and no socket between, and nothing outlives a stop.
 */
export const bootDirect = (options) => bootRuntime(options, startDirect);
