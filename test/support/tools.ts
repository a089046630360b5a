import { spawnSync } from 'node:child_process';

const PROBES = {
  Go: ['go', 'version'],
  Python: ['python3', '--version'],
  "Python's boto3": ['python3', '-c', 'import boto3'],
  "Python's cryptography": ['python3', '-c', 'import cryptography'],
};

/** With these Go fetches nothing, and needs no C compiler. */
export const OFFLINE_GO = { GOPROXY: 'off', GOTOOLCHAIN: 'local', CGO_ENABLED: '0' };

/**
 * Whether the test of `what` is to run. The project needs only Node, so without the tool it says that the test is
 * skipped. In CI it always runs, and so fails if the tool is missing.
 */
export function runsWith(tool: keyof typeof PROBES, what: string) {
  if (process.env.CI) return true;
  const [program, ...words] = PROBES[tool];
  if (spawnSync(program, words).status === 0) return true;
  process.stderr.write(`The test of ${what} was skipped: ${tool} is not installed.\n`);
  return false;
}
