export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const NEVER = Number.POSITIVE_INFINITY;

/** Longer than any function that writes a webhook runs, so that a job sent ahead of a write comes after it. */
export const AFTER_ANY_WRITER = 150 * SECOND;

export function isoTime(epochMs: number): string {
  return new Date(epochMs).toISOString();
}

export function isoTimeOrNull(epochMs: number | null | undefined): string | null {
  return typeof epochMs === 'number' ? isoTime(epochMs) : null;
}

export function epochSeconds(epochMs: number): number {
  return Math.floor(epochMs / SECOND);
}

export function epochDay(epochMs: number): number {
  return Math.floor(epochMs / DAY);
}
