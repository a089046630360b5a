import type { Cloud } from '../cloud.ts';
import type { PollerTuning } from '../lambda/poller.ts';
import type { Faults } from './faults.ts';
import type { CallMatch, Effect, Interceptor } from './interceptor.ts';
import type { Trace } from './trace.ts';

/** What tests and benchmarks can do to a running stack. */
export interface Controls {
  /** The names by which faults, interceptors, logs and traces know the functions. */
  readonly functions: string[];
  readonly faults: Pick<Faults, 'set' | 'clear' | 'counts'>;
  readonly trace: Pick<Trace, 'start' | 'stop'>;
  intercept(match: CallMatch, effect: Effect): Pick<Interceptor, 'reached' | 'release'>;
  /** Adds real milliseconds to each AWS call of a function. */
  setLatency(milliseconds: number): void;
  /** Sets a function's clock ahead of the services' and the other functions', or behind. 0 puts it right. */
  skewClock(name: string, milliseconds: number): void;
  /** Applies to the pollers whose function has this name or whose queue's name matches; by default to all. */
  tunePollers(tuning: PollerTuning, only?: string | RegExp): void;
  /** Removes every message that is not due yet, so that the next move of the clock does none of that work. */
  dropDelayed(): void;
  /** Credentials with which a caller has the rights of the one role whose logical id matches. */
  credentialsOf(role: RegExp): { accessKeyId: string; secretAccessKey: string };
}

export function controlsOf({ functions, faults, trace, disturbances, pollers, queues, roles }: Cloud): Controls {
  const names = functions.map(({ definition }) => definition.name);
  // A misspelt name would otherwise make a test that disturbs nothing, and passes.
  const checkName = (name: string) => {
    if (!names.includes(name)) throw new Error(`There is no function "${name}". There are: ${names.join(', ')}.`);
  };

  return {
    functions: names,
    trace,
    faults: {
      set(plan) {
        plan.functions?.forEach(checkName);
        faults.set(plan);
      },
      clear: () => faults.clear(),
      counts: () => faults.counts(),
    },
    intercept(match, effect) {
      if (match.function !== undefined) checkName(match.function);
      return disturbances.intercept(match, effect);
    },
    setLatency(milliseconds) {
      disturbances.latencyMs = milliseconds;
    },
    skewClock(name, milliseconds) {
      checkName(name);
      for (const each of functions) if (each.definition.name === name) each.skewMs = milliseconds;
    },
    tunePollers(tuning, only = /^/) {
      const chosen = pollers.filter(({ source }) =>
        typeof only === 'string' ? source.target.definition.name === only : only.test(source.queue.settings.name),
      );
      if (chosen.length === 0) throw new Error(`No poller matches ${only}.`);
      for (const poller of chosen) poller.tune(tuning);
    },
    dropDelayed() {
      for (const queue of queues) queue.dropDelayed();
    },
    credentialsOf(pattern) {
      const [role, ...others] = roles.filter(({ logicalId }) => pattern.test(logicalId));
      if (!role || others.length > 0) throw new Error(`${pattern} must match exactly one role.`);
      return { accessKeyId: role.accessKeyId, secretAccessKey: 'local' };
    },
  };
}
