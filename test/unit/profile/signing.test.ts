import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { VerificationError, verify } from '../../../lib/client/verify.ts';
import { renderBody } from '../../../lib/core/profile/envelope.ts';
import { resolveProfiles } from '../../../lib/core/profile/resolve.ts';
import {
  curveOf,
  hasOwnSignature,
  reservedHeaderNames,
  signatureHeaders,
  supportsOverlap,
} from '../../../lib/core/profile/scheme.ts';
import { checkSecret, generateSecret, receiversKey } from '../../../lib/core/profile/secrets.ts';
import { signedHeaders } from '../../../lib/core/profile/signing.ts';
import { recipeFor } from '../../../lib/core/profile/snippets/recipe.ts';
import { builtInProfiles } from '../../../lib/profiles/index.ts';
import { builtIns, exampleFiles, message, ownProfile } from '../../support/profiles.ts';
import { runSnippets, snippetLanguages } from '../../support/snippets.ts';
import { runsWith } from '../../support/tools.ts';

const migrating = ownProfile({ extends: 'floopy', signature: { standard_headers: true } });
const unusual = ownProfile({
  headers: { 'X-Kind': '{type}', 'X-Event': '{event_id}' },
  signature: {
    header: 'X-Proof',
    content: '"\\é\n{type}:{sent_at}:{body}:{event_id}:{type}',
    algorithm: 'sha512',
    encoding: 'hex',
    label: '',
    separator: ';',
    timestamp_label: 'ts=',
  },
});
const untimed = ownProfile({ extends: 'github', signature: { algorithm: 'sha1', encoding: 'base64', label: '' } });
const located = ownProfile({
  headers: { 'X-Shop': '{attributes.shop-name}', 'X-None': '{attributes.none}', 'X-Try': '{attempt}' },
  signature: {
    content: '{path}|{attributes.shop-name}|{attributes.none}|{attempt}|{sent_at_millis}|{body}|{url}',
    encoding: 'base64url',
    timestamp_label: 't=',
  },
});
const keyed = [
  ['ed25519', 'pem', 'base64url'],
  ['ed25519-sha256', 'der', 'hex'],
  ['ecdsa-p256', 'pem', 'base64'],
].map(([algorithm, public_key, encoding]) =>
  ownProfile({ signature: { algorithm, encoding }, secret: { public_key } }),
);
const examples = resolveProfiles([
  ...builtInProfiles,
  ...exampleFiles.map((source) => ({ source, json: JSON.parse(readFileSync(source, 'utf8')) })),
]);
const everyKind = [...Object.values(examples).filter(hasOwnSignature), migrating, unusual, untimed, located, ...keyed];
// GitLab's contract signs nothing, and Linear's needs its own body.
const profiles = everyKind.filter(({ name }) => name !== 'gitlab' && name !== 'linear');

function signed(profile, { secrets = [generateSecret(profile)], now = Date.now(), body = undefined } = {}) {
  const sent = message({ data: '{"a":"é"}', attributes: { 'shop-name': ' Café\r\n' } });
  const bytes = body ?? Buffer.from(renderBody(profile, sent, now));
  const headers = signedHeaders(profile, { message: sent, body: bytes, secrets, now });
  const { url, webhookId } = sent;
  return { profile, secret: receiversKey(profile, secrets[0]), headers, body: bytes, now, url, webhookId };
}

function verdict(options) {
  try {
    verify(options);
    return 'genuine';
  } catch (error) {
    if (error instanceof VerificationError) return error.code;
    throw error;
  }
}

describe('the body', () => {
  it('holds the text of data untouched, whatever it looks like', () => {
    const data = '{"n":9007199254740993123, "f":5.0,"z":"{type} $& \\ud800","10":2}';
    expect(renderBody(builtIns.standard, message({ data }), 0)).toBe(
      `{"id":"evt_1","type":"order.paid","timestamp":"2026-05-04T03:02:01.987Z","data":${data}}`,
    );
    expect(renderBody(builtIns.github, message({ data }), 0)).toBe(data);
  });

  it('can nest, and mix constants with values', () => {
    const envelope = {
      v: 2,
      kind: 'event',
      meta: ['{test}', '{timestamp_millis}', '{attributes.constructor}'],
      in: { object: '{data}' },
    };
    expect(renderBody(ownProfile({ envelope }), message(), 0)).toBe(
      '{"v":2,"kind":"event","meta":[false,1777863721987,null],"in":{"object":{"total":12}}}',
    );
  });

  it('keeps any attribute as one string', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), (name) => {
        const body = JSON.parse(renderBody(builtIns.bloom, message({ attributes: { agent_name: name } }), 0));
        expect(body).toMatchObject({ agent_id: null, agent_name: name, timestamp: '2026-05-04T03:02:01Z' });
      }),
    );
  });

  it('uses the test envelope only for a test of the test type', () => {
    const keys = (changes) => Object.keys(JSON.parse(renderBody(builtIns.bloom, message(changes), 0)));
    expect(keys({ test: true, type: 'test' })).not.toContain('agent_name');
    expect(keys({ test: true, type: 'agent_killed' })).toContain('agent_name');
  });
});

describe('signing', () => {
  const anyProfile = fc.constantFrom(...profiles);
  const anyBody = fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes));
  const anySecret = fc.oneof(fc.string({ minLength: 1, unit: 'binary' }), anyProfile.map(generateSecret));

  it('verifies for any bytes and any secret, also one made under another profile', () => {
    fc.assert(
      fc.property(anyProfile, anyBody, anySecret, (profile, body, secret) => {
        expect(verdict(signed(profile, { body, secrets: [secret] }))).toBe('genuine');
      }),
    );
  });

  it('does not verify once any bit of the body has changed', () => {
    fc.assert(
      fc.property(anyProfile, anyBody, fc.nat(), (profile, body, bit) => {
        const request = signed(profile, { body });
        body[(bit >> 3) % body.length] ^= 1 << (bit % 8);
        expect(verdict(request)).toBe('bad_signature');
      }),
    );
  });

  it('refuses any other text in the signature header without crashing', () => {
    fc.assert(
      fc.property(anyProfile, fc.string({ unit: 'binary' }), (profile, forged) => {
        const request = signed(profile);
        request.headers[signatureHeaders(profile.signature)[0]] = forged;
        expect(verdict(request)).not.toBe('genuine');
      }),
    );
  });

  it('agrees with the Standard Webhooks library, alone and beside a legacy signature', () => {
    fc.assert(
      fc.property(fc.constantFrom(builtIns.standard, migrating), fc.json(), (profile, data) => {
        const secrets = [generateSecret(profile), generateSecret(profile)];
        const { headers } = signed(profile, { secrets, body: Buffer.from(data) });
        for (const secret of secrets) expect(new Webhook(secret).verify(data, headers)).toEqual(JSON.parse(data));
      }),
    );
  });

  it('leaves the legacy signature as it was beside the standard headers', () => {
    const { headers, body, secret } = signed(migrating);
    expect(headers['X-Floopy-Signature']).toBe(`sha256=${createHmac('sha256', secret).update(body).digest('hex')}`);
  });

  it.each(everyKind)('$name: signs with the old secret only where the header has room', (profile) => {
    const secrets = [generateSecret(profile), generateSecret(profile)];
    const request = signed(profile, { secrets });
    expect(verdict(request)).toBe('genuine');
    expect(verdict({ ...request, secret: receiversKey(profile, secrets[1]) })).toBe(
      supportsOverlap(profile) ? 'genuine' : 'bad_signature',
    );
    const sent = Object.keys(request.headers).map((name) => name.toLowerCase());
    expect(reservedHeaderNames(profile)).toEqual(expect.arrayContaining(sent));
  });
});

describe('secrets', () => {
  it.each(profiles)('$name accepts a secret that it generated', (profile) => {
    expect(checkSecret(profile, generateSecret(profile))).toBeUndefined();
  });

  const standardSecret = (bytes) => `whsec_${Buffer.alloc(bytes, 251).toString('base64')}`;
  it.each([
    ['standard', standardSecret(24), undefined],
    ['standard', standardSecret(64), undefined],
    ['standard', standardSecret(23), '24 to 64 bytes'],
    ['standard', standardSecret(65), '24 to 64 bytes'],
    ['standard', standardSecret(33).replaceAll('+', '-'), 'standard base64'],
    ['standard', standardSecret(32).slice(6), '"whsec_"'],
    ['standard', `${standardSecret(32)} `, 'white space'],
    ['bloom', 'x', undefined],
    ['bloom', '', 'at least 1 character'],
    ['bloom', 'a\nb', 'line break'],
    ['bloom', '\ud800', 'plain text'],
    ['bloom', 'x'.repeat(1025), 'at most 1024'],
    ['forg', 'x'.repeat(32), undefined],
    ['forg', '🔑'.repeat(31), 'at least 32 characters'],
  ])('%s, supplied secret %#', (name, secret, problem) => {
    expect(checkSecret(builtIns[name], secret)).toEqual(problem && expect.stringContaining(problem));
  });
});

describe('verify', () => {
  it.each(['standard', 'floe', 'stripe'])('%s: allows five minutes either way, or what it is told', (profile) => {
    const request = { ...signed(builtIns[profile]), profile };
    const after = (seconds, more = {}) => verdict({ ...request, now: request.now + seconds * 1000, ...more });
    expect([after(300), after(-300), after(900, { toleranceSeconds: 900 })]).toEqual(Array(3).fill('genuine'));
    expect([after(301), after(-301)]).toEqual(['stale_timestamp', 'stale_timestamp']);
  });

  it.each(['workos', 'linear'])('%s: judges a time in milliseconds, in the header or in the body', (name) => {
    const request = signed(examples[name]);
    const after = (seconds) => verdict({ ...request, now: request.now + seconds * 1000 });
    expect([after(300), after(301)]).toEqual(['genuine', 'stale_timestamp']);
  });

  it('refuses a request that was signed for another URL or webhook', () => {
    expect(verdict({ ...signed(examples.square), url: 'https://other.example/' })).toBe('bad_signature');
    expect(verdict({ ...signed(builtIns['standard-asymmetric']), webhookId: 'wh_2' })).toBe('bad_signature');
  });

  it('says which part of a request is wrong', () => {
    const request = signed(builtIns.standard);
    const withHeader = (name, value) => verdict({ ...request, headers: { ...request.headers, [name]: value } });
    expect(withHeader('webhook-id', undefined)).toBe('missing_header');
    expect(withHeader('webhook-id', 'dlv_2')).toBe('bad_signature');
    expect(withHeader('webhook-timestamp', 'soon')).toBe('bad_timestamp');
    expect(withHeader('webhook-timestamp', String(Math.floor(request.now / 1000) + 1))).toBe('bad_signature');
  });

  it('takes headers, bodies, secrets and profiles in each of their forms', () => {
    const request = signed(builtIns.floe);
    const forms = [
      { headers: new Headers(request.headers) },
      { headers: Object.fromEntries(Object.entries(request.headers).map(([k, v]) => [k.toUpperCase(), [v]])) },
      { body: request.body.toString() },
      { body: new Uint8Array(request.body).buffer },
      { secret: ['an older one', request.secret] },
      { profile: { name: 'mine', extends: 'floe' } },
    ];
    expect(forms.map((form) => verdict({ ...request, ...form }))).toEqual(forms.map(() => 'genuine'));
  });

  it.each([
    [{ secret: undefined }, 'secret must be'],
    [{ secret: '' }, 'secret must be'],
    [{ secret: [] }, 'secret must be'],
    [{ body: { parsed: true } }, 'raw request body'],
    [{ toleranceSeconds: Number.NaN }, 'toleranceSeconds must be'],
    [{ profile: 'standard-asymmetric' }, 'public key'],
    [{ profile: 'standard-asymmetric', webhookId: undefined }, 'webhookId must be given'],
    [{ profile: examples.cloudevents }, 'not signed'],
    [{ profile: examples.twilio }, "the sender's own code"],
    [{ profile: 'constructor' }, 'one of standard, floopy'],
  ])("does not mistake the caller's %j for a forgery", (mistake, expected) => {
    expect(() => verdict({ ...signed(builtIns.standard), ...mistake })).toThrow(expected);
  });
});

describe.each(snippetLanguages('against verify'))('the $language snippet', ({ language, available }) => {
  it.runIf(available)(
    'agrees with verify on genuine, altered, stale and malformed requests',
    { timeout: 120_000 },
    async () => {
      const publicKeys =
        language !== 'python' || runsWith("Python's cryptography", 'the Python snippets for public keys');
      const runnable = everyKind.filter(({ signature }) => publicKeys || !curveOf(signature));
      const cases = runnable.map((profile) => {
        const secrets = [generateSecret(profile), generateSecret(profile)];
        const genuine = signed(profile, { secrets });
        const everyHeader = (value) => Object.fromEntries(Object.keys(genuine.headers).map((name) => [name, value]));
        const requests = [
          genuine,
          { ...genuine, secret: receiversKey(profile, secrets[1]) },
          { ...genuine, secret: receiversKey(profile, generateSecret(profile)) },
          { ...genuine, body: Buffer.from('{}') },
          ...[{}, everyHeader('²é'), everyHeader('9'.repeat(400))].map((headers) => ({ ...genuine, headers })),
          ...[-3_600_000, 3_600_000].map((shift) => signed(profile, { now: Date.now() + shift })),
        ];
        const known = { url: genuine.url, path: '/hooks?from=%C3%A9', webhook_id: genuine.webhookId };
        const given = recipeFor(profile, profile).given.map((name) => known[name]);
        return { profile, requests: requests.map((request) => ({ ...request, given })) };
      });
      const expected = cases.map(({ requests }) =>
        requests.map((r) => verdict({ ...r, now: Date.now() }) === 'genuine'),
      );
      expect(expected[0]).toEqual([true, true, false, false, false, false, false, false, false]);
      expect(expected.filter(([genuine, , wrongSecret]) => !genuine || wrongSecret)).toEqual([]);
      expect(await runSnippets(language, cases)).toEqual(expected);
    },
  );
});
