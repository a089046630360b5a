import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics } from '@aws-lambda-powertools/metrics';
import type { MetricName } from '../core/records/vocabulary.ts';
import { describeCall } from './failed-calls.ts';

// The stack neither samples nor traces, and these would be a sixth of the bytes of an attempt's line.
const UNUSED_KEYS = ['sampling_rate', 'xray_trace_id'];

export const log = new Logger({ jsonReplacerFn: (key, value) => (UNUSED_KEYS.includes(key) ? undefined : value) });
const metrics = new Metrics();

/** One invocation's counts, published as one log line. */
export function openMeter() {
  const counts = new Map<MetricName, number>();
  return {
    count(metric: MetricName, by = 1): void {
      if (by > 0) counts.set(metric, (counts.get(metric) ?? 0) + by);
    },
    publish(): void {
      for (const [metric, count] of counts) metrics.addMetric(metric, 'Count', count);
      if (counts.size > 0) metrics.publishStoredMetrics();
    },
  };
}

/** A fault as it may be logged. A JSON parser quotes its input, which can be a payload or a secret. */
export function describeFault(error: unknown): Record<string, string | number | undefined> {
  // Work that ran side by side fails with a list of errors, and no message.
  if (error instanceof AggregateError && !error.message) return describeFault(error.errors[0]);
  if (!(error instanceof Error)) return { fault: 'Something that is not an Error was thrown.' };
  if (error instanceof SyntaxError)
    return { fault: 'SyntaxError: text that should be JSON is not.', ...describeCall(error) };
  const at = error.stack?.split('\n').find((line) => line.startsWith('    at '));
  return { fault: `${error.name}: ${error.message.slice(0, 500)}`, at: at?.trim(), ...describeCall(error) };
}
