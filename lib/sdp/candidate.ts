/** The candidate attribute (RFC 8839 section 5.1). */
import { MAX_UINT16, MAX_UINT32 } from '../platform/arguments';
import { parseUnsigned, words } from './lines';

export interface Candidate {
  foundation: string;
  component: number;
  /** In lower case, as are `type` and `tcpType`. They may be ones that we do not know. */
  protocol: string;
  priority: number;
  /** An IP address or a name. */
  address: string;
  port: number;
  type: string;
  relatedAddress?: string;
  relatedPort?: number;
  tcpType?: string;
  usernameFragment?: string;
}

const MAX_COMPONENT = 256;

/** The attribute from `candidate:` on, also when it was given with its `a=`. */
export function candidateAttribute(text: string): string {
  return text.trim().replace(/^a=/i, '');
}

function readExtension(candidate: Candidate, name = '', value?: string): void {
  if (value === undefined) return;
  const key = name.toLowerCase();
  const port = key === 'rport' ? parseUnsigned(value, MAX_UINT16) : undefined;
  if (port !== undefined) candidate.relatedPort = port;
  else if (key === 'raddr') candidate.relatedAddress = value;
  else if (key === 'tcptype') candidate.tcpType = value.toLowerCase();
  else if (key === 'ufrag') candidate.usernameFragment = value;
}

/** Undefined if the text is not one candidate. */
export function parseCandidate(text: string): Candidate | undefined {
  const attribute = candidateAttribute(text);
  if (!/^candidate:/i.test(attribute) || /[\r\n\0]/.test(attribute)) return undefined;

  const fields = words(attribute.slice('candidate:'.length).trim());
  const [foundation, , protocol, , address, , marker, type] = fields;
  const component = parseUnsigned(fields[1], MAX_COMPONENT);
  const priority = parseUnsigned(fields[3], MAX_UINT32);
  const port = parseUnsigned(fields[5], MAX_UINT16);
  if (!foundation || !component || !protocol || !address || !type) return undefined;
  if (priority === undefined || port === undefined) return undefined;
  if (marker?.toLowerCase() !== 'typ') return undefined;

  const candidate: Candidate = {
    foundation,
    component,
    protocol: protocol.toLowerCase(),
    priority,
    address,
    port,
    type: type.toLowerCase(),
  };
  for (let i = 8; i < fields.length; i += 2) readExtension(candidate, fields[i], fields[i + 1]);
  return candidate;
}

export function writeCandidate(candidate: Candidate): string {
  const { foundation, component, protocol, priority, address, port, type } = candidate;
  const named = (name: string, value?: string | number) =>
    value === undefined ? '' : ` ${name} ${value}`;
  return (
    `candidate:${foundation} ${component} ${protocol} ${priority} ${address} ${port} typ ${type}` +
    named('raddr', candidate.relatedAddress) +
    named('rport', candidate.relatedPort) +
    named('tcptype', candidate.tcpType) +
    named('ufrag', candidate.usernameFragment)
  );
}
