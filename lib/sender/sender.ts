import type { UrlPolicy } from '../core/guard/address.ts';
import { checkTarget, hasLiteralHost } from '../core/guard/target.ts';
import type { TlsCredentials } from '../core/records/tls.ts';
import { createConnections } from './connections.ts';
import { type Deadline, startDeadline, within } from './deadline.ts';
import { excerptOf } from './excerpt.ts';
import { type Answer, type Exchange, exchange } from './exchange.ts';
import { explainError, KnownFailure } from './failures.ts';
import { guardResolver, toSocketLookup } from './lookup.ts';
import { type Failure, type Outcome, unanswered } from './outcome.ts';
import { createResolver, type Resolver } from './resolver.ts';
import { explainStatus, isSuccess } from './status.ts';

export interface SendRequest {
  /** POST by default. A GET has an empty body. */
  method?: 'POST' | 'GET';
  /** Without credentials: those go in an `Authorization` header. */
  url: string;
  /** `Host` and `Content-Length` are added. Of two names that differ only in case, the later wins. */
  headers: Record<string, string>;
  body: Buffer;
  timeoutMs: number;
  /** A client certificate to show, and authorities to trust in place of the public ones. */
  tls?: TlsCredentials | null;
  /** Keep the start of a successful answer too. That of a failure is always kept. */
  keepExcerpt?: boolean;
  /** Values to mask if the receiver echoes them. That of `Authorization` always is. */
  secrets?: readonly string[];
  /** Is awaited before each request that had to wait for an OAuth 2 token. It throws to call that request off. */
  confirm?: (() => Promise<void>) | undefined;
  /** For a caller that judges the answer itself. Nothing in it is masked. */
  onAnswer?(answer: { headers: Answer['headers']; body: string }): void;
}

interface PostRequest extends Pick<SendRequest, 'method' | 'tls'> {
  url: URL;
  headers: Record<string, string>;
  body: Buffer;
  deadline: Deadline;
  readMs: number;
  /** For an answer whose whole body is needed, even behind a sloppy head. */
  lenient?: boolean;
}

export interface Sender {
  /** One attempt. Whatever the receiver does is an outcome; only a fault of ours throws. */
  send(request: SendRequest, deadline?: Deadline): Promise<Outcome>;
  /** One guarded request, for a caller that needs the answer itself. */
  post(request: PostRequest): Promise<Answer | Failure>;
  /** The guard's verdict ahead of time, for a clear message on save. A name that does not resolve passes. */
  checkUrl(url: string): Promise<string | undefined>;
  close(): void;
}

interface SenderOptions {
  policy: UrlPolicy;
  resolver?: Resolver;
  /** PEM certificates to trust in place of the public authorities. */
  ca?: string;
}

const READ_ANSWER_MS = 1000;
const EARLY_LOOKUP_MS = 2000;
const MAX_RETRY_AFTER_LENGTH = 64;

export function createSender({ policy, resolver = createResolver(), ca }: SenderOptions): Sender {
  const resolve = guardResolver(resolver, policy);
  const connections = createConnections(toSocketLookup(resolve), ca);

  async function post({
    method = 'POST',
    url,
    body,
    deadline,
    readMs,
    tls,
    ...request
  }: PostRequest): Promise<Answer | Failure> {
    // Node skips the look-up for an IP literal, and the policy may have changed since the URL was saved.
    const problem = checkTarget(url, policy);
    if (problem) return { errorCode: 'blocked_address', error: problem };

    const headers = { ...request.headers, ...(method === 'POST' && { 'Content-Length': String(body.length) }) };
    const options = { method, url, headers, timeoutMs: deadline.timeoutMs, lenient: request.lenient ?? false };
    async function run(fresh: boolean): Promise<Exchange> {
      try {
        return await exchange(connections.post({ ...options, tls, fresh }), { body, deadline, readMs });
      } catch (error) {
        if (!(error instanceof KnownFailure)) throw error;
        return { kind: 'broken', error, stale: false };
      }
    }
    let result = await run(false);
    if (result.kind === 'broken' && result.stale) result = await run(true);

    if (result.kind === 'answered') return result.answer;
    if (result.kind === 'broken') return explainError(result.error, url.host, tls);
    const limit = `${deadline.timeoutMs / 1000} s`;
    const error = result.connected
      ? `Timed out after ${limit} waiting for ${url.host} to answer. Answer first, and do slow work afterwards.`
      : `Timed out after ${limit} connecting to ${url.host}. Check its DNS, and that no firewall drops the connection.`;
    return { errorCode: 'timeout', error };
  }

  async function send(request: SendRequest, deadline = startDeadline(request.timeoutMs)): Promise<Outcome> {
    const url = new URL(request.url);
    const { method, headers, body, tls } = request;
    const answer = await post({ method, url, headers, body, tls, deadline, readMs: READ_ANSWER_MS });
    if ('error' in answer) return unanswered(answer, deadline.elapsedMs());
    request.onAnswer?.({ headers: answer.headers, body: answer.body.toString() });

    const failure = isSuccess(answer.statusCode) ? undefined : explainStatus(answer, url);
    return {
      statusCode: answer.statusCode,
      responseTimeMs: answer.responseTimeMs,
      error: failure?.error ?? null,
      errorCode: failure?.errorCode ?? null,
      excerpt: failure || request.keepExcerpt ? excerptOf(answer, secretsOf(request)) : null,
      retryAfter: statedWait(answer)?.slice(0, MAX_RETRY_AFTER_LENGTH) ?? null,
    };
  }

  async function checkUrl(text: string): Promise<string | undefined> {
    const url = new URL(text);
    const problem = checkTarget(url, policy);
    if (problem || hasLiteralHost(url)) return problem;
    try {
      await within(EARLY_LOOKUP_MS, resolve(url.hostname));
      return undefined;
    } catch (error) {
      if (!(error instanceof KnownFailure)) throw error;
      return error.failure.errorCode === 'blocked_address' ? error.message : undefined;
    }
  }

  return { send, post, checkUrl, close: connections.close };
}

/** Discord has a header of its own, and does not always send both. */
function statedWait({ statusCode, headers }: Answer): string | undefined {
  return headers['retry-after'] ?? (statusCode === 429 ? headers['x-ratelimit-reset-after']?.toString() : undefined);
}

function secretsOf({ headers, secrets = [] }: SendRequest): string[] {
  const credentials = Object.entries(headers)
    .filter(([name]) => name.toLowerCase() === 'authorization')
    .flatMap(([, value]) => credentialsIn(value));
  return [...secrets, ...credentials];
}

/** A receiver may echo Basic credentials decoded. Either half can be the secret: some APIs take a key as the name. */
function credentialsIn(authorization: string): string[] {
  const token = authorization.replace(/^\S+ +/, '');
  if (!/^basic /i.test(authorization)) return [token];
  const [name = '', ...password] = Buffer.from(token, 'base64').toString().split(':');
  return [token, name, password.join(':')];
}
