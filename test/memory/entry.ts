export { ADMIN_KEY, Cloud } from './cloud.ts';
export { CONTRACT } from './contract.ts';
