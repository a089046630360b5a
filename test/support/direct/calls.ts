import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import { REGION } from '../../../lib/local/account.ts';

const THROTTLED = /^(Throttling|ProvisionedThroughputExceeded|TooManyRequests)/;
let calls = 0;

function toWire(name, value) {
  return name === 'B' && this.B instanceof Uint8Array ? Buffer.from(this.B).toString('base64') : value;
}

function fromWire(name, value) {
  if (name === 'B' && typeof value === 'string') return new Uint8Array(Buffer.from(value, 'base64'));
  return name === 'CreatedDate' && typeof value === 'number' ? new Date(Math.round(value * 1000)) : value;
}

// Both are several times slower with a function, and few calls need one.
function encode(input) {
  const text = JSON.stringify(input);
  return text.includes('"B":') ? JSON.stringify(input, toWire) : text;
}
const decode = (text) => JSON.parse(text, /"(B|CreatedDate)":/.test(text) ? fromWire : undefined);

/** Hands the endpoint as much of a request and a response as it uses. There is no status if it hangs up. */
function exchange(endpoint, headers, text) {
  return new Promise((resolve, reject) => {
    const on = (event, listener) => (event === 'data' ? listener(Buffer.from(text)) : event === 'end' && listener());
    const response = {
      once: () => response,
      setHeader: () => response,
      end: (body) => resolve({ status: response.statusCode, output: decode(body) }),
      destroy: () => resolve({ output: { __type: 'TimeoutError', message: 'socket hang up' } }),
    };
    endpoint({ headers, socket: {}, on }, response).catch(reject);
  });
}

/** One call of an invocation to the runtime's AWS endpoint, with the SDK's retries and errors. */
export async function callEndpoint(endpoint, { role, invocation }, { service, operation, input, maxAttempts }) {
  const text = encode(input);
  const headers = {
    host: '127.0.0.1',
    authorization: `Credential=${role.accessKeyId}/0/${REGION}/${service}/aws4_request`,
    'x-amz-target': operation,
    'x-amzn-trace-id': invocation.traceHeader,
    'amz-sdk-invocation-id': String(++calls),
  };
  for (let attempts = 1; ; attempts++) {
    // Other work goes on during a call, as it does while one is on the wire.
    await nextTurn();
    const { status, output } = await exchange(endpoint, headers, text);
    if (status === 200) return output;
    const { __type: name, message, ...members } = output;
    const isThrottled = THROTTLED.test(name);
    if (attempts === maxAttempts || (status < 500 && !isThrottled))
      throw Object.assign(new Error(message), members, { name, $metadata: { httpStatusCode: status, attempts } });
    await delay(Math.random() * (isThrottled ? 500 : 100) * 2 ** (attempts - 1));
  }
}
