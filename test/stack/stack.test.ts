import { afterAll, describe } from 'vitest';
import { removeFolders } from './synthesize.ts';

afterAll(removeFolders);

// In one file, since loading CDK and its validator costs more than most of these do.
describe('the default stack', () => import('./default-stack.suite.ts'));
describe('every prop', () => import('./props.suite.ts'));
describe('forwarding', () => import('./forward.suite.ts'));
describe('the context', () => import('./context.suite.ts'));
describe('mistakes', () => import('./mistakes.suite.ts'));
describe('a new account', () => import('./new-account.suite.ts'));
describe('the app around it', () => import('./surroundings.suite.ts'));
