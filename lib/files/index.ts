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
