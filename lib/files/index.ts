import { Logging, LogLevel } from 'mediabunny';

export {
  MediaFileError,
  type MediaFileErrorCode,
  type MediaFileTrack,
} from './common/media-file-error';
export { MediaPlayer, type MediaPlayerEventMap, type MediaPlayerOptions } from './media-player';
export {
  MediaRecorder,
  type MediaRecorderEventMap,
  type MediaRecorderOptions,
  type RecordingFormat,
} from './media-recorder';

// mediabunny would print a stack trace for each bad keyframe that a peer sends.
Logging.level = LogLevel.Silent;
