// The part of DynamoDB's expression language that lib/aws uses. Anything else throws.

export const awsError = (name, message) => Object.assign(new Error(message), { name });
export const invalid = (message) => awsError('ValidationException', message);

const isOrdered = (a, b) => typeof a === typeof b && (typeof a === 'string' || typeof a === 'number');
const COMPARISONS = {
  '=': (a, b) => a !== undefined && a === b,
  '<>': (a, b) => a !== b,
  '<': (a, b) => isOrdered(a, b) && a < b,
  '<=': (a, b) => isOrdered(a, b) && a <= b,
  '>=': (a, b) => isOrdered(a, b) && a >= b,
};
const FUNCTIONS = {
  attribute_exists: (value) => value !== undefined,
  attribute_not_exists: (value) => value === undefined,
  size: (value) => value?.size ?? value?.length,
  contains: (set, member) => set instanceof Set && set.has(member),
};

function withPath(item, [name, ...inner], change) {
  if (inner.length > 0 && !item[name]) throw invalid('The path in the update expression is invalid.');
  const { [name]: before, ...others } = item;
  const value = inner.length > 0 ? withPath(before, inner, change) : change(before);
  return value === undefined ? others : { ...item, [name]: value };
}

const CHANGES = {
  SET: (_, value) => value,
  REMOVE: () => undefined,
  ADD: (before, value) => (value instanceof Set ? new Set([...(before ?? []), ...value]) : (before ?? 0) + value),
  DELETE(before = [], value) {
    const left = [...before].filter((member) => !value.has(member));
    return left.length > 0 ? new Set(left) : undefined;
  },
};

/** Each method reads one construct, and answers with a function of the item and the call's input. */
class Parser {
  constructor(text) {
    this.tokens = text.match(/[#:\w.]+|[<>]=|<>|\S/g);
    this.placeholders = text.match(/[#:]\w+/g) ?? [];
  }

  skip(token) {
    return this.tokens[0] === token && this.tokens.shift();
  }

  list(read) {
    const all = [read()];
    while (this.skip(',')) all.push(read());
    return all;
  }

  inBrackets(read) {
    const inner = this.skip('(') && read();
    if (!this.skip(')')) throw invalid('A bracket is missing.');
    return inner;
  }

  path() {
    const names = this.tokens.shift().split('.');
    return (input) => names.map((name) => (name[0] === '#' ? input.ExpressionAttributeNames[name] : name));
  }

  operand() {
    const [token, next] = this.tokens;
    if (token[0] === ':') return this.skip(token) && ((_, input) => input.ExpressionAttributeValues[token]);
    if (next === '(') {
      const given = this.skip(token) && this.inBrackets(() => this.list(() => this.operand()));
      return (item, input) => FUNCTIONS[token](...given.map((read) => read(item, input)));
    }
    const path = this.path();
    return (item, input) => path(input).reduce((value, name) => value?.[name], item);
  }

  comparison() {
    if (this.tokens[0] === '(') return this.inBrackets(() => this.condition());
    const left = this.operand();
    if (this.skip('IN')) {
      const options = this.inBrackets(() => this.list(() => this.operand()));
      return (item, input) => options.some((read) => COMPARISONS['='](left(item, input), read(item, input)));
    }
    const compare = COMPARISONS[this.tokens[0]];
    const right = compare && this.tokens.shift() && this.operand();
    return right ? (item, input) => compare(left(item, input), right(item, input)) : left;
  }

  conjunction() {
    const left = this.comparison();
    const right = this.skip('AND') && this.conjunction();
    return right ? (item, input) => left(item, input) && right(item, input) : left;
  }

  condition() {
    const left = this.conjunction();
    const right = this.skip('OR') && this.condition();
    return right ? (item, input) => left(item, input) || right(item, input) : left;
  }

  update() {
    const steps = [];
    while (Object.hasOwn(CHANGES, this.tokens[0])) {
      const verb = this.tokens.shift();
      this.list(() => {
        const path = this.path();
        this.skip('=');
        const value = verb === 'REMOVE' ? undefined : this.operand();
        steps.push((item, input) => withPath(item, path(input), (was) => CHANGES[verb](was, value?.(item, input))));
      });
    }
    return (item, input) => steps.reduce((changed, step) => step(changed, input), item);
  }
}

const compiled = new Map();

function compile(text, kind) {
  if (!compiled.has(text)) {
    const parser = new Parser(text);
    const run = parser[kind]();
    if (parser.tokens.length > 0) throw invalid(`Not understood: ${text}`);
    compiled.set(text, { run, placeholders: parser.placeholders });
  }
  return compiled.get(text);
}

/** Checks a write's condition against the item, and answers with what its update expression, if any, makes of it. */
export function evaluate(input, item) {
  const condition = input.ConditionExpression && compile(input.ConditionExpression, 'condition');
  const update = input.UpdateExpression && compile(input.UpdateExpression, 'update');
  const used = [...(condition?.placeholders ?? []), ...(update?.placeholders ?? [])];
  const given = Object.keys({ ...input.ExpressionAttributeNames, ...input.ExpressionAttributeValues });
  const odd = used.find((name) => !given.includes(name)) ?? given.find((name) => !used.includes(name));
  if (odd) throw invalid(`${odd} is unused, or has no value.`);
  if (condition && !condition.run(item, input)) throw awsError('ConditionalCheckFailedException', 'It did not hold.');
  return update?.run(item ?? input.Key, input);
}
