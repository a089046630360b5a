import { elementTexts, memberText } from '../json/cut.ts';
import { SPARE_ID_FIELD } from '../profile/read-event.ts';
import type { Profile } from '../profile/types.ts';
import { sha256Hex } from '../records/ids.ts';

/** One delivery's own body, as JSON text. */
export interface Part {
  id: string;
  body: string;
}

const isArray = (json: string) => /^\s*\[/.test(json);
const isObject = (json: string) => /^\s*\{/.test(json);

/** The same deliveries give the same id, so a receiver that drops repeats by a request's id loses none. */
export function batchIdOf({ prefixes }: Profile, deliveries: { id: string }[]): string {
  const ids = deliveries.map(({ id }) => id);
  return `${prefixes.delivery}batch_${sha256Hex(ids.sort().join()).slice(0, 24)}`;
}

/** No header can name each delivery of a batch, so an element that lacks its id is given it. */
function withId(element: string, id: string, field: string): string {
  if (element.includes(id)) return element;
  if (isObject(element) && memberText(element, field) !== undefined) {
    // A name that the profile chose is its contract's id. Under ours, the data means something else, such as a parcel.
    return field === 'delivery_id' ? withId(element, id, SPARE_ID_FIELD) : element;
  }
  const member = `${JSON.stringify(field)}:${JSON.stringify(id)}`;
  if (!isObject(element)) return `{${member},"data":${element}}`;
  const rest = element.slice(element.indexOf('{') + 1);
  return `{${member}${/^\s*\}/.test(rest) ? '' : ','}${rest}`;
}

/**
 * Joins bodies into one array. `shape` is the envelope or template that made them. If it is written as an array, each
 * body gives its elements. If it has an array named `within`, the first body is kept around the elements of all.
 */
export function joinBodies(
  parts: Part[],
  { within, id_field }: Pick<Profile['batch'], 'within' | 'id_field'>,
  shape: string,
): string {
  const listIn = (body: string) => (within !== null && isObject(body) ? (memberText(body, within) ?? body) : body);
  const isList = isArray(listIn(shape));
  const elements = parts.flatMap(({ id, body }) => {
    const own = isList ? listIn(body) : body;
    return (isList && isArray(own) ? elementTexts(own) : [own]).map((element) => withId(element, id, id_field));
  });
  const joined = `[${elements.join(',')}]`;
  const first = parts[0]?.body ?? '';
  return isList && within !== null ? first.replace(listIn(first), () => joined) : joined;
}
