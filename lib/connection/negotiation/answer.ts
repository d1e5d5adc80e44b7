/** What an answer holds (RFC 8829 section 5.3). */
import {
  preferred,
  usableCodecs,
  usableExtensions,
  withOwnParameters,
} from '../../codecs/selection';
import { carriesMedia } from '../../codecs/supported';
import { answerDirection } from '../../sdp/direction';
import type { SdpDocument } from '../../sdp/document';
import { groupsOf, type Group } from '../../sdp/groups';
import { sameCredentials, type Section } from '../../sdp/model';
import { simulcastOf } from '../rtp/negotiated-parameters';
import type { Transceiver } from '../rtp/transceiver';
import {
  dataSection,
  describeRejected,
  describeTransport,
  mediaSection,
  rejectedSection,
  type Draft,
  type DraftSources,
} from './sections';

function answerMedia(offered: Section, transceiver: Transceiver): Section {
  const { kind, direction, preferredFormats } = transceiver;
  const codecs = preferred(usableCodecs(kind, offered), preferredFormats).map((codec) =>
    withOwnParameters(kind, codec),
  );
  if (!codecs.some(carriesMedia)) return rejectedSection(offered);
  const { sendRids, receiveRids } = simulcastOf(kind, offered);
  const layers = {
    sendRids: receiveRids.filter((rid) => transceiver.sender.rids.includes(rid)),
    receiveRids: sendRids,
  };
  return {
    ...mediaSection(offered, transceiver, codecs, layers),
    direction: answerDirection(direction, offered.direction),
    extensions: usableExtensions(kind, offered.extensions),
    reducedSizeRtcp: offered.reducedSizeRtcp,
  };
}

function describeGroup(
  { transports, certificate }: DraftSources,
  group: Group,
  offer: SdpDocument,
): void {
  const offered = offer.section(group[0].mid);
  const transport = transports.get(group[0].mid);

  // New credentials in the offer are a restart, which the answer must join. Otherwise ours must
  // stay the same, even on a new transport, or Firefox sees a restart that it did not ask for.
  const before = transports.agreedFor(group) ?? transports.currentFor(group);
  const running = before?.session?.credentials;
  const keeps = running && sameCredentials(before.remoteCredentials, offered?.ice);
  const ice = keeps ? running : transports.freshCredentials(group);

  // Given the choice we are the DTLS client, since the answerer can start the handshake sooner.
  const role = transport?.dtlsRole ?? (offered?.setup === 'active' ? 'server' : 'client');
  describeTransport(group, certificate, ice, role === 'client' ? 'active' : 'passive');
}

export function draftAnswer(sources: DraftSources, offer: SdpDocument): Draft {
  const { transceivers, transports, association, certificate } = sources;
  const owners = transceivers.byMid();
  const data = association.sectionIn(offer);
  const sections = offer.sections.map((offered) => {
    if (offered.rejected || !transports.get(offered.mid)) return rejectedSection(offered);
    const owner = owners.get(offered.mid);
    if (owner && !owner.stopped) return answerMedia(offered, owner);
    if (offered !== data) return rejectedSection(offered);
    return dataSection(offered, association.snap.forAnswer(offered));
  });

  const accepted = new Set(sections.filter(({ rejected }) => !rejected).map(({ mid }) => mid));
  const bundles = offer.description.bundles
    .map((mids) => mids.filter((mid) => accepted.has(mid)))
    .filter((mids) => mids.length > 0);
  const draft = { sections, bundles };
  for (const group of groupsOf(draft)) describeGroup(sources, group, offer);
  describeRejected(sections, transports, certificate, 'active');
  return draft;
}
