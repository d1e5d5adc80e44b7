// @no-sockets
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import * as imported from 'weir-rtc';

const required = createRequire(import.meta.url)('weir-rtc');

describe('the package', () => {
  it('gives import and require the same exports', () => {
    for (const [name, value] of Object.entries(required)) assert.equal(imported[name], value, name);
  });

  it('exports nothing but the W3C classes and what docs/api.md describes', () => {
    const others = Object.keys(required).filter((name) => !/^(RTC|MediaStream)/.test(name));
    assert.deepEqual(others.sort(), [
      'AudioSource',
      'EncodedSource',
      'FrameSplitter',
      'MediaClock',
      'TestPatternSource',
      'ToneSource',
      'VideoSource',
      'nativeUsage',
      'nonstandard',
    ]);
  });

  for (const [title, lib] of [
    ['need no DOM library', ['lib.es2022.d.ts']],
    ['work beside the DOM library', ['lib.es2022.d.ts', 'lib.dom.d.ts']],
  ]) {
    it(`has types that ${title}`, function () {
      this.timeout(120_000);
      const program = ts.createProgram(
        [fileURLToPath(new URL('types/usage.mts', import.meta.url))],
        {
          lib,
          types: ['node'],
          strict: true,
          module: ts.ModuleKind.Node16,
          target: ts.ScriptTarget.ES2022,
        },
      );
      const ours = program
        .getSourceFiles()
        .filter(({ fileName }) => !fileName.includes('/node_modules/'));
      const problems = ours
        .flatMap((file) => program.getSemanticDiagnostics(file))
        .map(
          ({ file, messageText }) =>
            `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
        );
      assert.deepEqual(problems, []);
      assert.ok(ours.some(({ fileName }) => fileName.endsWith('dist/index.d.ts')));
    });
  }
});
