/** As much of the DNS message format (RFC 1035 section 4) as looking up an address needs. */

const HEADER_BYTES = 12;
const IS_RESPONSE = 0x8000;
const TYPE_A = 1;
const TYPE_AAAA = 28;
const CLASS_INTERNET = 1;
const POINTER = 0xc0;
/** A name has at most 255 bytes, so a longer walk is a loop of pointers. */
const MAX_NAME_STEPS = 128;

export interface AddressRecord {
  /** In lower case. */
  name: string;
  address: string;
}

/** One query for the IPv4 address and one for the IPv6 address. */
export function encodeQueries(name: string): Buffer[] {
  const labels = name.split('.').flatMap((label) => [label.length, ...Buffer.from(label)]);
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt16BE(1, 4);
  return [TYPE_A, TYPE_AAAA].map((type) =>
    Buffer.from([...header, ...labels, 0, 0, type, 0, CLASS_INTERNET]),
  );
}

function readName(message: Buffer, start: number): { name: string; end: number } {
  const labels: string[] = [];
  let at = start;
  let end: number | undefined;
  for (let step = 0; step < MAX_NAME_STEPS; step++) {
    const length = message.readUInt8(at);
    if (length === 0) return { name: labels.join('.').toLowerCase(), end: end ?? at + 1 };
    if (length >= POINTER) {
      end ??= at + 2;
      at = message.readUInt16BE(at) & ~(POINTER << 8);
    } else {
      labels.push(message.toString('latin1', at + 1, at + 1 + length));
      at += 1 + length;
    }
  }
  throw new RangeError('A name does not end');
}

function formatAddress(type: number, data: Buffer): string | undefined {
  if (type === TYPE_A && data.length === 4) return data.join('.');
  if (type !== TYPE_AAAA || data.length !== 16) return undefined;
  return data.toString('hex').replace(/.{4}(?!$)/g, '$&:');
}

function readAddresses(message: Buffer): AddressRecord[] {
  if (!(message.readUInt16BE(2) & IS_RESPONSE)) return [];
  const count = (offset: number) => message.readUInt16BE(offset);
  let at = HEADER_BYTES;
  for (let questions = count(4); questions > 0; questions--) at = readName(message, at).end + 4;

  const found: AddressRecord[] = [];
  for (let records = count(6) + count(8) + count(10); records > 0; records--) {
    const { name, end } = readName(message, at);
    const withdrawn = message.readUInt32BE(end + 4) === 0;
    at = end + 10 + message.readUInt16BE(end + 8);
    const address = formatAddress(message.readUInt16BE(end), message.subarray(end + 10, at));
    if (address && !withdrawn) found.push({ name, address });
  }
  return found;
}

/** The addresses in a response. A query has none, nor has a message that is cut short. */
export function decodeAddresses(message: Buffer): AddressRecord[] {
  try {
    return readAddresses(message);
  } catch (error) {
    if ((error as Error).name === 'RangeError') return [];
    throw error;
  }
}
