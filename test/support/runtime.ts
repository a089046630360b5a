import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startRuntime } from '../../lib/local/index.ts';
import { assemblyFor } from './assembly.ts';

export const newDataDir = () => mkdtempSync(join(tmpdir(), 'hookwright-test-'));

/** The resources of one type in a template, or only those whose logical id matches. */
export function resourcesOf(template, type, id = /^/) {
  const found = Object.entries(template.Resources).filter(([name, { Type }]) => Type === type && id.test(name));
  if (found.length === 0) throw new Error(`The template has no ${type} that matches ${id}.`);
  return found.map(([, resource]) => resource);
}

/**
 * Runs the stack in this process. Beside the options of `assemblyFor` it takes `editTemplate`, which changes the
 * template before the boot, `dataDir`, which then outlives the runtime, and `oneAtATime`.
 * `logs` gathers what the functions print. `start` takes the place of `startRuntime`.
 */
export async function bootRuntime(
  { editTemplate, dataDir: givenDir, assemblyDir: givenAssembly, oneAtATime, ...stack } = {},
  start = startRuntime,
) {
  const assemblyDir = givenAssembly ?? (await assemblyFor(stack));
  const dataDir = givenDir ?? newDataDir();
  let templateFile: string | undefined;
  if (editTemplate) {
    const template = JSON.parse(readFileSync(join(assemblyDir, 'Hookwright.template.json'), 'utf8'));
    editTemplate(template);
    templateFile = join(dataDir, 'edited.template.json');
    writeFileSync(templateFile, JSON.stringify(template));
  }
  const logs = [];
  const removeData = () => givenDir ?? rmSync(dataDir, { recursive: true, force: true });
  const onLog = (line) => logs.push(line);
  const runtime = await start({ assemblyDir, dataDir, templateFile, port: 0, oneAtATime, onLog }).catch((error) => {
    removeData();
    throw error;
  });
  const { stop } = runtime;
  return Object.assign(runtime, { dataDir, logs, stop: () => stop().finally(removeData) });
}
