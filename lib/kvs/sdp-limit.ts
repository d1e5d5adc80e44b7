/** Brings a description of ours under the payload limit. */
import {
  isLive,
  parseSdp,
  suitedFirst,
  usableCodecs,
  withRepairCodecs,
  writeSdp,
  type Format,
  type Section,
} from '../internal';
import { fits } from './messages';

export interface SdpMessage {
  type: 'offer' | 'answer';
  sdp: string;
}

/** What the track needs comes first, then one of each codec, then their other profiles. */
function withBestCodecs(section: Section, needed: Format[], count: number): Section {
  const all = usableCodecs('video', section);
  const suited = suitedFirst(all, needed);
  const leading = suited.filter((codec) => codec === suited.find((c) => c.name === codec.name));
  const kept = [...new Set([...leading, ...suited])].slice(0, count);
  const codecs = withRepairCodecs(all.filter((codec) => kept.includes(codec)));
  return { ...section, codecs, formats: codecs.map(({ payloadType }) => String(payloadType)) };
}

/**
 * Leaves out as few video codecs as it must, which are most of the text. If even one in each
 * section is too much, the result is still too large.
 */
export function fitPayloadLimit(
  message: SdpMessage,
  formatsOf: (mid: string) => Format[],
): SdpMessage {
  if (fits(message)) return message;
  const description = parseSdp(message.sdp);
  const isVideo = (section: Section) => section.kind === 'video' && isLive(section);
  const counts = description.sections.filter(isVideo).map((s) => usableCodecs('video', s).length);
  let fitted = message;
  for (let count = Math.max(0, ...counts) - 1; count > 0 && !fits(fitted); count--) {
    const sections = description.sections.map((section) =>
      isVideo(section) ? withBestCodecs(section, formatsOf(section.mid), count) : section,
    );
    fitted = { type: message.type, sdp: writeSdp({ ...description, sections }) };
  }
  return fitted;
}
