import { describe, expect, it } from 'vitest';
import { verdictOfHttp } from '../../../lib/core/delivery/verdict.ts';
import { summarise } from '../../../lib/core/formats/summary.ts';
import { checkFormatOptions, DESTINATIONS } from '../../../lib/core/formats/table.ts';
import { builtIns } from '../../support/profiles.ts';
import { SERVICES } from '../../support/services.ts';

const messageWith = (data, changes = {}) => ({
  eventId: 'evt-1',
  deliveryId: 'dlv-1',
  tenantId: 'acme',
  type: 'backup.finished',
  timestamp: 1_772_445_600_250,
  data: typeof data === 'string' ? data : JSON.stringify(data),
  ...changes,
});
const summaryOf = (data, changes = {}, hints = {}) =>
  summarise({ message: messageWith(data, changes), hints, options: {} });
const bodyOf = (name, data) =>
  DESTINATIONS[name].render({ message: messageWith(data), options: SERVICES[name].options }).body;
const lines = ({ fields }) => fields.map(({ label, value }) => `${label}=${value}`);

describe('the summary', () => {
  it('finds the title, text and severity by common names, and lists the rest shallowest first', () => {
    const data = {
      disk: { free: 3, tags: ['a', 'b'] },
      title: 'Disk\nnearly full',
      message: 'Free space.',
      level: 'WARN',
      note: null,
    };
    const summary = summaryOf(data, { attributes: { region: 'eu' } });
    expect(summary).toMatchObject({
      title: 'Disk nearly full',
      text: 'Free space.',
      footer: 'warning · backup.finished · evt-1',
    });
    expect(lines(summary)).toEqual(['level=WARN', 'disk.free=3', 'disk.tags=a, b', 'region=eu']);
  });

  it('prefers the catalog’s hints, and falls back where an event lacks a hinted field', () => {
    const hints = { title: 'job.label', text: 'absent', severity: 'job.risk', fields: ['size', 'steps'] };
    const data = {
      title: 'ignored',
      description: 'Nightly',
      steps: [{ ok: true }],
      size: 4,
      job: { label: 'Orders', risk: 'high' },
    };
    const summary = summaryOf(data, {}, hints);
    expect(summary).toMatchObject({ title: 'Orders', text: 'Nightly', severity: 'error' });
    expect(lines(summary)).toEqual(['size=4', 'steps.0.ok=true', 'title=ignored', 'job.risk=high']);
  });

  it.each([
    ['{}', 'Backup finished', undefined],
    ['null', 'Backup finished', undefined],
    ['"All done"', 'Backup finished', 'All done'],
    ['[1, 2.50]', 'Backup finished', '1, 2.50'],
    ['{"name":"Orders","title":" "}', 'Backup finished: Orders', undefined],
    ['{"summary":"Once"}', 'Once', undefined],
  ])('of %s is headed %j', (data, title, text) => {
    expect(summaryOf(data)).toMatchObject({ title, text });
  });

  it.each([
    ['alert.severity_critical', {}, 'critical'],
    ['payment.failed', {}, 'error'],
    ['budget_exceeded', { severity: 'unheard of' }, 'warning'],
    ['payment.failed', { severity: 'low' }, 'info'],
    ['highlight.added', {}, 'info'],
  ])('rates %s with %j as %s', (type, data, severity) => {
    expect(summaryOf(data, { type }).severity).toBe(severity);
  });

  it.each(['critical', 'error', 'warning', 'info'])('takes the hint %s as the severity itself', (severity) => {
    expect(summaryOf({ severity: 'high', error: 'low' }, { type: 'a.failed' }, { severity }).severity).toBe(severity);
  });

  it('finds every path that a built-in catalog hints at in the example of its type', () => {
    const missing = Object.values(builtIns).flatMap(({ catalog }) =>
      catalog.flatMap(({ name, example, display: { title, text, severity, fields = [] } }) =>
        [title, text, /^(critical|error|warning|info)$/.test(severity) ? undefined : severity, ...fields]
          .filter((path) => path !== undefined && !(path in example))
          .map((path) => `${name}: ${path}`),
      ),
    );
    expect(missing).toEqual([]);
  });

  it('marks a test and never rates it above info', () => {
    expect(summaryOf({ severity: 'critical' }, { test: true })).toMatchObject({
      title: '[Test] Backup finished',
      severity: 'info',
    });
  });

  it('says how many fields it left out', () => {
    expect(summaryOf(Array(13).fill({ n: 1 })).footer).toContain('3 more not shown');
  });
});

describe('a message', () => {
  it.each(Object.keys(DESTINATIONS))('for %s shows the title and the numbers as they were sent', (name) => {
    const body = bodyOf(name, '{"title":"Invoice 7 paid","n":9007199254740993123,"f":5.0}');
    for (const text of ['Invoice 7 paid', '9007199254740993123', '5.0', 'evt-1']) expect(body).toContain(text);
  });

  it.each(['pagerduty', 'splunk', 'datadog'])('for %s carries the text of data whole', (name) => {
    const data = '{ "z": 1, "10": 2e0, "s": "\\ud800" }';
    expect(bodyOf(name, data)).toContain(`"data":${data}`);
  });

  it('for sentinel is one row, with the text of data whole', () => {
    const data = '{ "title": "Done", "reason": "On time", "level": "warn", "n": 2e0 }';
    const message = messageWith(data, { attributes: { region: 'eu' } });
    const { body } = DESTINATIONS.sentinel.render({ message, options: {} });
    expect(body).toContain(`"Data":${data}`);
    expect(JSON.parse(body)).toEqual([
      {
        TimeGenerated: '2026-03-02T10:00:00.250000Z',
        EventTime: '2026-03-02T10:00:00.250000Z',
        EventId: 'evt-1',
        EventType: 'backup.finished',
        Tenant: 'acme',
        DeliveryId: 'dlv-1',
        IsTest: false,
        Severity: 'warning',
        Summary: 'Done',
        Message: 'On time',
        Attributes: { region: 'eu' },
        Data: JSON.parse(data),
        IsDataCut: false,
      },
    ]);
  });

  it('for sentinel keeps 64,000 bytes of data, and of more the start as text, saying so', () => {
    const full = 'é'.repeat(31_998);
    expect(JSON.parse(bodyOf('sentinel', [full]))).toMatchObject([{ Data: [full], IsDataCut: false }]);
    expect(JSON.parse(bodyOf('sentinel', [`${full}x`]))).toMatchObject([
      { Data: `["${'é'.repeat(31_996)}…`, IsDataCut: true },
    ]);
  });

  it('escapes and does not drop what looks like markup', () => {
    const data = { title: '<!here> *a* & b_c' };
    expect(JSON.parse(bodyOf('slack', data)).blocks[0].text.text).toBe('&lt;!here&gt; *a* &amp; b_c');
    expect(JSON.parse(bodyOf('discord', data)).embeds[0].title).toBe('\\<!here\\> \\*a\\* & b\\_c');
    expect(JSON.parse(bodyOf('opsgenie', data)).message).toBe('<\u200b!here> *a* & b_c');
  });

  it('is cut as late as the limit allows, and never inside an escape', () => {
    expect(JSON.parse(bodyOf('slack', { title: '&'.repeat(31) })).blocks[0].text.text).toBe(`${'&amp;'.repeat(29)}…`);
  });

  it('gives the services the delivery id to deduplicate on, and the severity in their terms', () => {
    const data = { severity: 'high' };
    expect(JSON.parse(bodyOf('pagerduty', data))).toMatchObject({ dedup_key: 'dlv-1', payload: { severity: 'error' } });
    expect(JSON.parse(bodyOf('opsgenie', data))).toMatchObject({ alias: 'dlv-1', priority: 'P2' });
    expect(JSON.parse(bodyOf('splunk', data))).toMatchObject({
      time: 1_772_445_600.25,
      event: { delivery_id: 'dlv-1' },
    });
  });
});

it.each([
  ['webhook', { token: 's3cret' }, 'token', 'takes no options'],
  ['splunk', { token: 's3cret', index: 'main' }, 'index', 'takes only token'],
  ['datadog', { api_key: '' }, 'api_key', 'needs api_key'],
  ['opsgenie', { api_key: 's3cret\nX: y' }, 'api_key', 'line break'],
])('refuses for %s the options %j', (name, options, option, words) => {
  const problems = checkFormatOptions(name, options);
  expect(problems).toEqual([{ path: `format_options.${option}`, message: expect.stringContaining(words) }]);
  expect(problems[0].message).not.toContain('s3cret');
});

it.each([
  ['slack', 429, '30', null, 30],
  ['splunk', 503, '8', null, 8],
  ['discord', 429, null, '{"message": "Slow down", "retry_after": 64.2}', 65],
  ['discord', 429, '70', '{"retry_after":0.5}', 70],
  ['discord', 429, 'soon', '<html>', 60],
  ['pagerduty', 429, null, null, 60],
  ['pagerduty', 503, null, null, undefined],
  ['slack', 400, '30', null, undefined],
])(
  'when %s answers %i with Retry-After %j and %j, the wait is %s s',
  (name, statusCode, retryAfter, excerpt, seconds) => {
    const { waitUntil } = verdictOfHttp(
      { statusCode, error: 'Refused.', retryAfter, excerpt },
      {},
      DESTINATIONS[name],
      0,
    );
    expect(waitUntil).toBe(seconds && seconds * 1000);
  },
);
