import type { NativeTransportStats } from '../../native/stats';
import { nodeCrypto } from '../../platform/builtins';
import { withColons } from '../../sdp/model';
import type { Transport } from '../transport/transport';
import { statsId, type ReportBuilder } from './report-builder';

function addCertificate(report: ReportBuilder, der: Buffer): string {
  const digest = nodeCrypto().createHash('sha256').update(der).digest('hex');
  return report.add('certificate', digest, {
    fingerprint: withColons(digest).toUpperCase(),
    fingerprintAlgorithm: 'sha-256',
    base64Certificate: der.toString('base64'),
  });
}

/** Adds a transport with its candidates, pairs and certificates. */
export function addTransport(
  report: ReportBuilder,
  transport: Transport,
  measured: NativeTransportStats,
  localCertificate: Buffer,
): void {
  const transportId = statsId('transport', transport.id);
  const keyOf = (serial: number | undefined) => `${transport.id}-${serial}`;

  for (const side of ['local', 'remote'] as const) {
    for (const { serial, type, ...candidate } of measured[`${side}Candidates`]) {
      const members = { transportId, ...candidate, candidateType: type };
      report.add(`${side}-candidate`, keyOf(serial), members);
    }
  }
  for (const { serial, localCandidate, remoteCandidate, counters } of measured.pairs) {
    report.add('candidate-pair', keyOf(serial), {
      transportId,
      localCandidateId: statsId('local-candidate', keyOf(localCandidate)),
      remoteCandidateId: statsId('remote-candidate', keyOf(remoteCandidate)),
      ...counters,
    });
  }
  const { iceState, session, dtlsState, dtlsRole = 'unknown', remoteCertificate } = transport;
  report.add('transport', transport.id, {
    ...measured.counters,
    iceRole: measured.iceRole,
    iceState,
    iceLocalUsernameFragment: session?.credentials.usernameFragment,
    dtlsState,
    dtlsRole,
    selectedCandidatePairId: report.find('candidate-pair', keyOf(measured.selectedPair)),
    localCertificateId: addCertificate(report, localCertificate),
    remoteCertificateId: remoteCertificate && addCertificate(report, remoteCertificate),
  });
}
