import ipaddr from 'ipaddr.js';

/** Where requests may go besides HTTPS to public addresses. */
export interface UrlPolicy {
  allowHttp: boolean;
  allowedCidrs: readonly string[];
}

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Range = [Address, number];

const parseRanges = (cidrs: readonly string[]): Range[] =>
  cidrs.map((cidr) => (cidr.includes(':') ? ipaddr.IPv6 : ipaddr.IPv4).parseCIDR(cidr));

const RESERVED = parseRanges([
  '0.0.0.0/8', // "this network"
  '10.0.0.0/8', // private
  '100.64.0.0/10', // carrier-grade NAT
  '127.0.0.0/8', // loopback
  '169.254.0.0/16', // link-local, with the cloud metadata services
  '172.16.0.0/12', // private
  '192.0.0.0/24', // protocol assignments
  '192.0.2.0/24', // documentation
  '192.88.99.0/24', // 6to4 relays
  '192.168.0.0/16', // private
  '198.18.0.0/15', // benchmarking
  '198.51.100.0/24', // documentation
  '203.0.113.0/24', // documentation
  '224.0.0.0/4', // multicast
  '240.0.0.0/4', // reserved, and broadcast
  '2001::/23', // protocol assignments, with Teredo
  '2001:db8::/32', // documentation
  '2002::/16', // 6to4
  '3fff::/20', // documentation
]);
const UNICAST = parseRanges(['0.0.0.0/0', '2000::/3']);
const WRAPS_IPV4 = parseRanges(['::ffff:0:0/96', '64:ff9b::/96']);

/** Whether a socket may be opened to this IP address. Anything that is not an address is refused. */
export function isAllowedAddress(text: string, policy: UrlPolicy): boolean {
  const written = parseAddress(text);
  if (!written) return false;
  const address = isWithin(written, WRAPS_IPV4) ? ipaddr.fromByteArray(written.toByteArray().slice(12)) : written;
  if (isWithin(address, UNICAST) && !isWithin(address, RESERVED)) return true;
  return isWithin(address, parseRanges(policy.allowedCidrs));
}

function parseAddress(text: string): Address | undefined {
  if (ipaddr.IPv4.isValidFourPartDecimal(text)) return ipaddr.IPv4.parse(text);
  // ipaddr.js reads "::1.2.3.4" as a mapped address, which it is not. URL rewrites it in hexadecimal.
  const url = /^[\da-f:.]+$/i.test(text) ? URL.parse(`http://[${text}]`) : null;
  return url ? ipaddr.IPv6.parse(url.hostname.slice(1, -1)) : undefined;
}

function isWithin(address: Address, ranges: Range[]): boolean {
  return ranges.some(([base, bits]) => base.kind() === address.kind() && address.match(base, bits));
}
