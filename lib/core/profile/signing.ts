import { createHash, createHmac, createSecretKey, sign } from 'node:crypto';
import { privateKeyOf } from './key-pairs.ts';
import { fillTemplate, KNOWN_TO_RECEIVER, type Lookup } from './placeholders.ts';
import { curveOf, NUMBER, STANDARD_SCHEME, schemesOf, signedTime } from './scheme.ts';
import { signingKey } from './secrets.ts';
import type { Message, Profile, Signature } from './types.ts';
import { valuesOf } from './values.ts';

export interface SigningInput {
  message: Message;
  body: Uint8Array;
  /** Newest first. A header with room for one signature uses the newest. */
  secrets: readonly string[];
  /** Epoch milliseconds of this attempt. */
  now: number;
}

/** The bytes that a key signs. */
export function signedContent({ content, algorithm }: Signature, textOf: Lookup, body: Uint8Array): Buffer {
  const [before = '', after = ''] = content.split('{body}').map((part) => fillTemplate(part, textOf));
  const bytes = Buffer.concat([Buffer.from(before), body, Buffer.from(after)]);
  return algorithm === 'ed25519-sha256' ? createHash('sha256').update(bytes).digest() : bytes;
}

/** Percent-encodes what a header cannot hold, or would lose at either end. */
function headerSafe(text: string): string {
  return text.replace(/[^ -~]+|^ | $/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'));
}

/** One secret's signature with its label, as it stands in the header. */
export function labelledSignature(signature: Signature, secret: string, content: Buffer): string {
  const { algorithm, label, encoding } = signature;
  if (algorithm === 'token') return label + headerSafe(secret);
  const curve = curveOf(signature);
  // Node 24 takes three times as long over a key that is given as bytes.
  const bytes = curve
    ? sign(curve === 'p256' ? 'sha256' : null, content, privateKeyOf(curve, secret))
    : createHmac(algorithm, createSecretKey(signingKey(signature, secret)))
        .update(content)
        .digest();
  return label + bytes.toString(encoding);
}

type Entry = readonly [name: string, value: string];

function signatureEntries(signature: Signature, { secrets, body }: SigningInput, textOf: Lookup): Entry[] {
  const { header, separator, timestamp_label } = signature;
  const content = signedContent(signature, textOf, body);
  const numbered = header.includes(NUMBER);
  const live = separator === null && !numbered ? secrets.slice(0, 1) : secrets;
  const entries = live.map((secret) => labelledSignature(signature, secret, content));
  if (signature.order === 'oldest_first') entries.reverse();
  if (numbered) return entries.map((entry, index) => [header.replace(NUMBER, String(index + 1)), entry]);
  if (timestamp_label !== null) entries.unshift(timestamp_label + textOf(signedTime(signature) ?? 'sent_at'));
  return [[header, entries.join(separator ?? '')]];
}

/** A header that stands for an attribute which the event lacks is left out. */
export function fillHeaders(templates: Record<string, string>, textOf: Lookup): Entry[] {
  return Object.entries(templates).flatMap(([name, template]) => {
    const value = fillTemplate(template, (placeholder) => headerSafe(textOf(placeholder) ?? ''));
    return value === '' && template !== '' ? [] : [[name, value] as const];
  });
}

/** Every header that the profile's settings add to one attempt, whatever made its body. */
export function signedHeaders(profile: Profile, input: SigningInput): Record<string, string> {
  const { message, now } = input;
  const values = valuesOf(profile, message, now);
  const textOf: Lookup = (name) => values.get(name)?.toString();
  // A receiver can only sign what it reads, so a value that travels in a header is signed as it stands there.
  const asRead: Lookup = (name) => (KNOWN_TO_RECEIVER.includes(name) ? textOf(name) : headerSafe(textOf(name) ?? ''));
  const templates = {
    ...profile.headers,
    ...(message.attempt > 1 && profile.retry.headers),
    ...(profile.signature.standard_headers && STANDARD_SCHEME.headers),
  };
  return Object.fromEntries([
    ...fillHeaders(templates, textOf),
    ...schemesOf(profile).flatMap(({ signature }) => signatureEntries(signature, input, asRead)),
  ]);
}
