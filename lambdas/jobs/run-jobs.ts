import { type JobMessage, jobMessage } from '../../lib/core/records/messages.ts';
import { indexTenants } from '../../lib/engine/fleet/index-tenants.ts';
import type { Services } from '../../lib/engine/services.ts';
import type { Tasks } from '../../lib/engine/tasks.ts';
import { broadcast } from './broadcast.ts';
import { eraseTenant, eraseWebhook } from './erase.ts';
import { finishErasure } from './erase-payload.ts';
import { fleetJob } from './fleet.ts';
import { match } from './match.ts';
import { redrive } from './redrive.ts';
import { replay } from './replay.ts';
import { reseal } from './reseal.ts';
import { resubscribe } from './resubscribe.ts';
import { wake } from './settings-change.ts';
import { followStatusChange } from './status-change.ts';
import { endStop, signalStop } from './stop.ts';

/** Each does one page of its job, and sends the job again with its place if there is more. Any page can run twice. */
function runPage(services: Services, job: JobMessage): Promise<unknown> {
  switch (job.kind) {
    case 'settle':
      return followStatusChange(services, job);
    case 'wake':
      return wake(services, job);
    case 'erase-payload':
      return finishErasure(services, job);
    case 'replay':
      return replay(services, job);
    case 'fleet':
      return fleetJob(services, job);
    case 'signal-stop':
      return signalStop(services, job);
    case 'end-stop':
      return endStop(services, job);
    case 'index-tenants':
      return indexTenants(services, job.cursor);
    case 'broadcast':
      return broadcast(services, job);
    case 'match':
      return match(services, job);
    case 'resubscribe':
      return resubscribe(services, job);
    case 'erase-webhook':
      return eraseWebhook(services, job);
    case 'erase-tenant':
      return eraseTenant(services, job);
    case 'redrive':
      return redrive(services, job);
    case 'reseal':
      return reseal(services, job);
  }
}

export function runJobs(services: Services, bodies: Tasks<string>) {
  return bodies.each((body) => runPage(services, jobMessage.parse(JSON.parse(body))));
}
