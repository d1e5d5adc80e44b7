import { toDictionary } from '../../../platform/arguments';
import { defineInterface } from '../../../platform/interface';
import { PictureSource, type VideoEncodingOptions } from './picture-source';
import { checkFps, checkSize } from '../../formats/picture-checks';

export interface TestPatternSourceOptions extends VideoEncodingOptions {
  /** The default is 640. */
  width?: number;
  /** The default is 360. */
  height?: number;
  /** 1 to 240. The default is 30. */
  fps?: number;
}

/**
 * Colour bars, a moving square and the picture's number, for trying a call out. They are drawn
 * without entering JavaScript, and only while they are sent or read.
 */
export class TestPatternSource extends PictureSource {
  constructor(options?: TestPatternSourceOptions) {
    const { width = 640, height = 360, fps = 30, ...encoding } = toDictionary(options, 'options');
    const pattern = { ...checkSize({ width, height }), fps: checkFps(fps, 1, 240, 'fps') };
    super('test pattern source', encoding, pattern);
  }
}

defineInterface(TestPatternSource);
