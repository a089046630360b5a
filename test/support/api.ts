import assert from 'node:assert';

/** One HTTP request, with nothing added but the key. A body that is not text or bytes is sent as JSON. */
export async function request(url, { method = 'GET', key, body, headers, fetch = globalThis.fetch } = {}) {
  const asIs = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
  const response = await fetch(url, {
    method,
    headers: { ...(key && { authorization: `Bearer ${key}` }), ...headers },
    body: asIs ? body : JSON.stringify(body),
  });
  const text = await response.text();
  const isJson = /json/.test(response.headers.get('content-type'));
  return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
}

/**
 * The canonical API as one key sees it, with every answer checked against the OpenAPI document. `send` gives the whole
 * answer; the others give its body, and fail unless it is a success.
 */
export function apiAs({ connection, checkAnswer }, key, always = {}) {
  async function send(method, path, body, headers) {
    const answer = await request(`${connection.apiUrl}/api/v1${path}`, {
      fetch: connection.fetch,
      method,
      key,
      body,
      headers: { 'hookwright-dialect': 'canonical', ...always, ...headers },
    });
    checkAnswer(method, path, answer);
    return answer;
  }
  const succeeding = (method) => async (path, body) => {
    const answer = await send(method, path, body);
    assert(answer.status < 300, `${method} ${path}: ${answer.status} ${answer.text}`);
    return answer.body;
  };
  const get = succeeding('GET');

  return {
    send,
    get,
    post: succeeding('POST'),
    put: succeeding('PUT'),
    patch: succeeding('PATCH'),
    delete: succeeding('DELETE'),

    /** Every item of a list, through all its pages. */
    async all(path, query = {}) {
      const items = [];
      for (let cursor = ''; cursor !== null; ) {
        const page = await get(`${path}?${new URLSearchParams({ limit: 250, ...query, cursor })}`);
        items.push(...Object.values(page).find(Array.isArray));
        cursor = page.next_cursor;
      }
      return items;
    },
  };
}
