import { LRUCache } from 'lru-cache';
import { type Deadline, startDeadline, within } from './deadline.ts';
import { type Outcome, unanswered } from './outcome.ts';
import type { Sender, SendRequest } from './sender.ts';
import { type ClientCredentials, type Login, requestToken, type TokenFailure, tokenFailure } from './token-request.ts';

export interface OAuth2Client extends ClientCredentials {
  /** Tokens are shared only under one key. The version of the webhook's secret suits. */
  cacheKey: string;
}

export interface OAuth2Sender {
  /** One attempt with a bearer token. Getting the token counts against the request's timeout. */
  send(request: SendRequest, client: OAuth2Client): Promise<Outcome>;
}

interface CachedToken {
  accessToken: string;
  /** By the wall clock, which keeps running while a function is frozen. */
  renewAt: number;
}

const RENEWAL_MARGIN_SECONDS = 60;
const MAX_CACHED_TOKENS = 1000;

export function createOAuth2Sender(sender: Sender): OAuth2Sender {
  const tokens = new LRUCache<string, CachedToken>({ max: MAX_CACHED_TOKENS });
  // A way to log in belongs to the server and the client, so it outlasts a change of secrets.
  const logins = new LRUCache<string, Login>({ max: MAX_CACHED_TOKENS });
  const flights = new Map<string, Promise<CachedToken | TokenFailure>>();

  async function renew(key: string, client: OAuth2Client, deadline: Deadline): Promise<CachedToken | TokenFailure> {
    const askedAt = Date.now();
    const account = `${client.tokenUrl} ${client.clientId}`;
    const token = await requestToken(sender, client, deadline, logins.get(account));
    if ('error' in token) return token;
    logins.set(account, token.login);

    const usableSeconds = Math.max(token.lifetimeSeconds - RENEWAL_MARGIN_SECONDS, token.lifetimeSeconds / 2);
    const cached = { accessToken: token.accessToken, renewAt: askedAt + usableSeconds * 1000 };
    tokens.set(key, cached);
    return cached;
  }

  async function tokenFor(key: string, client: OAuth2Client, deadline: Deadline): Promise<CachedToken | TokenFailure> {
    const cached = tokens.get(key);
    if (cached && Date.now() < cached.renewAt) return cached;
    tokens.delete(key);

    const shared = flights.get(key);
    if (shared) {
      const token = await within(deadline.remainingMs(), shared);
      return token ?? tokenFailure(`Timed out waiting for ${new URL(client.tokenUrl).host} to answer.`, true);
    }
    const flight = renew(key, client, deadline).finally(() => flights.delete(key));
    flights.set(key, flight);
    return flight;
  }

  return {
    async send(request, client) {
      const deadline = startDeadline(request.timeoutMs);
      const key = JSON.stringify([
        client.cacheKey,
        client.tokenUrl,
        client.clientId,
        client.clientSecret,
        client.scope,
        client.params,
      ]);
      // A firewall that lets in only a named agent can stand before the token server too.
      const userAgent = Object.entries(request.headers).findLast(([name]) => /^user-agent$/i.test(name))?.[1];
      const atEndpoint = new URL(client.tokenUrl).origin === new URL(request.url).origin;
      const earlier = tokens.get(key);
      let refused = false;

      async function sendWithToken(): Promise<Outcome> {
        const token = await tokenFor(key, { ...client, userAgent, tls: request.tls, atEndpoint }, deadline);
        // The token server's status is not the endpoint's: its 410 must not disable the webhook.
        if ('error' in token) return { ...unanswered(token, deadline.elapsedMs()), excerpt: token.excerpt ?? null };

        await request.confirm?.();
        const headers = { ...request.headers, Authorization: `Bearer ${token.accessToken}` };
        const outcome = await sender.send({ ...request, headers }, deadline);
        // Some gateways answer 403 to a token that has expired, which a new one cannot have.
        refused = outcome.statusCode === 401 || (outcome.statusCode === 403 && token === earlier);
        // A concurrent attempt may have replaced the refused token already.
        if (refused && tokens.get(key) === token) tokens.delete(key);
        return outcome;
      }

      const outcome = await sendWithToken();
      return refused && deadline.remainingMs() > 0 ? sendWithToken() : outcome;
    },
  };
}
