import { json } from 'node:stream/consumers';
import { search } from './search.ts';

console.log(JSON.stringify(await search(await json(process.stdin))));
