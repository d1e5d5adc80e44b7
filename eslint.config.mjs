import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['dist', 'build', 'prebuilds', '.build', '.deps']),
  js.configs.recommended,
  tseslint.configs.recommendedTypeChecked,
  {
    languageOptions: {
      globals: globals.node,
      parserOptions: {
        project: [
          'tsconfig.json',
          'lib/*/tsconfig.json',
          'tsconfig.tools.json',
          'test/tsconfig.json',
        ],
      },
    },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'no-warning-comments': 'error',
      'prefer-const': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['demo/page/**', 'viewer/**', 'examples/janus/watch.mjs'],
    languageOptions: { globals: globals.browser },
  },
  {
    // Tests carry no type annotations, and some of their functions run in a browser.
    files: ['test/**'],
    languageOptions: { globals: { ...globals.mocha, ...globals.browser, gc: 'readonly' } },
    rules: {
      '@typescript-eslint/no-base-to-string': 'off',
      '@typescript-eslint/restrict-template-expressions': 'off',
      '@typescript-eslint/unbound-method': 'off',
      '@typescript-eslint/no-unsafe-argument': 'off',
      '@typescript-eslint/no-unsafe-assignment': 'off',
      '@typescript-eslint/no-unsafe-call': 'off',
      '@typescript-eslint/no-unsafe-member-access': 'off',
      '@typescript-eslint/no-unsafe-return': 'off',
    },
  },
  {
    // What runs in a page also uses the globals that test/support/ gives that page.
    files: ['test/{browser,conformance,interop}/**'],
    rules: { 'no-undef': 'off' },
  },
);
