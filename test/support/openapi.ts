import assert from 'node:assert';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

/** The document lets answers gain fields. Here a field that it does not list is a mistake. */
function closed(_, value) {
  return value?.properties && value.type === 'object' ? { additionalProperties: false, ...value } : value;
}

const checkers = new Map();

/** Makes a check of one canonical answer against the OpenAPI document that the API serves. */
export function answerChecker(documentText) {
  // Compiling the schemas again for each product would cost more than checking its answers.
  if (!checkers.has(documentText)) checkers.set(documentText, newChecker(documentText));
  return checkers.get(documentText);
}

function newChecker(documentText) {
  const document = JSON.parse(documentText, closed);
  const ajv = addFormats(new Ajv({ strict: false, code: { optimize: false } }));
  ajv.addSchema(document, 'api');
  const paths = Object.keys(document.paths).map((path) => ({
    path,
    pattern: new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}/?$`),
  }));
  const pointer = (...parts) => `api#/${parts.map((part) => encodeURIComponent(part.replaceAll('/', '~1'))).join('/')}`;

  function schemaOf(method, url, { status, headers }) {
    const content = ['content', headers.get('content-type'), 'schema'];
    if (status >= 400) return pointer('components', 'responses', 'Problem', ...content);
    const verb = method.toLowerCase();
    const { path } = paths.find((one) => one.pattern.test(url.split('?')[0]) && document.paths[one.path][verb]);
    assert(document.paths[path][verb].responses[status], `${method} ${path} does not list the status ${status}.`);
    return status === 204 ? undefined : pointer('paths', path, verb, 'responses', String(status), ...content);
  }

  return (method, url, answer) => {
    const schema = schemaOf(method, url, answer);
    if (!schema) return assert.equal(answer.text, '');
    const validate = ajv.getSchema(schema);
    assert(validate, `${method} ${url} gave an answer that is not described: ${answer.status} ${answer.text}`);
    assert(validate(answer.body), `${method} ${url}: ${ajv.errorsText(validate.errors)} in ${answer.text}`);
  };
}
