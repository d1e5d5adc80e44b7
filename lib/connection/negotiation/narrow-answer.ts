import { commonCodecs, usableCodecs } from '../../codecs/selection';
import { carriesMedia } from '../../codecs/supported';
import { answerDirection } from '../../sdp/direction';
import type { SdpDocument } from '../../sdp/document';
import { isLive, isRtp, type Section } from '../../sdp/model';

function sharesCodec(offered: Section, answered: Section): boolean {
  if (!isRtp(offered)) return answered.sctp !== undefined;
  const { kind } = offered;
  return commonCodecs(usableCodecs(kind, answered), usableCodecs(kind, offered)).some(carriesMedia);
}

/** Cuts a remote answer down to the sections and directions that our offer allowed. */
export function narrowAnswer(offer: SdpDocument, answer: SdpDocument): void {
  for (const section of answer.sections) {
    const offered = offer.section(section.mid);
    if (!offered) continue;
    if (offered.rejected || !isLive(section) || !sharesCodec(offered, section)) {
      answer.reject(section);
    }
    section.direction = answerDirection(section.direction, offered.direction);
  }
}
