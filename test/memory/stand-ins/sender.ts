// In place of lib/sender/sender.ts: the request goes to the cloud's `receive`, and opens no socket.
import { unanswered } from '../../../lib/sender/outcome.ts';
import { explainStatus, isSuccess } from '../../../lib/sender/status.ts';
import { host } from '../host.ts';

function outcomeOf({ status, headers = {}, body = '' }, { url, keepExcerpt }, responseTimeMs) {
  const failure = isSuccess(status) ? undefined : explainStatus({ statusCode: status, headers }, new URL(url));
  return {
    statusCode: status,
    responseTimeMs,
    error: failure?.error ?? null,
    errorCode: failure?.errorCode ?? null,
    excerpt: ((failure || keepExcerpt) && body.slice(0, 1024)) || null,
    retryAfter: headers['retry-after'] ?? null,
  };
}

function send(request) {
  const { cloud, invocation } = host;
  const { timeline } = cloud;
  const startedAt = timeline.now;
  return new Promise((resolve) => {
    const cancelTimeout = timeline.at(startedAt + request.timeoutMs, () => {
      const outcome = unanswered({ errorCode: 'timeout', error: 'Timed out.' }, request.timeoutMs);
      cloud.resume(invocation, 0, () => resolve(outcome));
    });
    void Promise.resolve(cloud.receive(request, invocation)).then((reply) => {
      // Without a reply the request hangs.
      if (!reply || reply.ms > request.timeoutMs) return;
      cancelTimeout();
      cloud.resume(invocation, reply.ms ?? 20, () => resolve(outcomeOf(reply, request, timeline.now - startedAt)));
    });
  });
}

async function post({ url, deadline, ...request }) {
  const outcome = await send({ ...request, url: url.href, timeoutMs: deadline.remainingMs(), keepExcerpt: true });
  return outcome.statusCode === null
    ? outcome
    : { statusCode: outcome.statusCode, headers: {}, body: Buffer.from(outcome.excerpt ?? '') };
}

export const createSender = () => ({ send, post, checkUrl: async () => undefined });
