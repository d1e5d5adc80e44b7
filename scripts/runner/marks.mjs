// A test file says how it may be run, in a comment line of its own:
//
//   // @real-time REASON   It asserts on wall-clock timing, or on a browser keeping pace, so a busy
//                          neighbour can fail it. After an ordinary failure it is run once more.
//   // @no-sockets         Neither it nor a program that it starts opens a socket, so it needs no
//                          private network.
import { readFileSync } from 'node:fs';

/** @param {string} file */
export function marksOf(file) {
  const text = readFileSync(file, 'utf8');
  return {
    realTime: /^\/\/ @real-time \S/m.test(text),
    noSockets: /^\/\/ @no-sockets$/m.test(text),
  };
}
