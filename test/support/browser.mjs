import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import puppeteer from 'puppeteer-core';
import { PagePeer } from './page-peer.mjs';
import { findProgram } from './programs.mjs';

const TEST_FOLDER = new URL('..', import.meta.url);

const LAUNCH_OPTIONS = {
  chromium: (args) => ({
    executablePath: findProgram('WEIR_CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome']),
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-gpu',
      '--disable-quic',
      '--autoplay-policy=no-user-gesture-required',
      '--use-fake-device-for-media-stream=fps=30',
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      ...args,
    ],
  }),
  firefox: (args) => ({
    browser: 'firefox',
    executablePath: findProgram('WEIR_FIREFOX', ['firefox-esr', 'firefox']),
    args,
    extraPrefsFirefox: {
      'media.autoplay.default': 0,
      'media.gmp-manager.updateEnabled': false,
      'media.navigator.permission.disabled': true,
      'media.navigator.streams.fake': true,
      'media.peerconnection.ice.obfuscate_host_addresses': false,
    },
  }),
};

/** A headless browser with a fake camera and microphone. Its pages can import from `test/`. */
class Browser {
  #browser;
  #server;

  async launch(name = 'chromium', { args = [], pipe = false } = {}) {
    this.name = name;
    this.#browser = await puppeteer.launch({ ...LAUNCH_OPTIONS[name](args), pipe });
    this.#server = createServer((request, response) => void serve(request, response)).listen(
      0,
      '127.0.0.1',
    );
    await once(this.#server, 'listening');
    this.origin = `http://127.0.0.1:${this.#server.address().port}`;
    return this;
  }

  /** A puppeteer page. Without access to `devices`, Chromium hides its addresses behind mDNS. */
  async newPage({ devices = true } = {}) {
    if (this.name === 'chromium') {
      const permissions = devices ? ['camera', 'microphone'] : [];
      await this.#browser.defaultBrowserContext().overridePermissions(this.origin, permissions);
    }
    const page = await this.#browser.newPage();
    await page.goto(this.origin);
    return page;
  }

  /** An `RTCPeerConnection` in a page of its own. */
  async newPeer(configuration = {}, pageOptions = {}) {
    return PagePeer.open(await this.newPage(pageOptions), configuration);
  }

  async close() {
    await this.#browser?.close();
    this.#server?.close();
  }
}

/**
 * @param {string} name
 * @param {{ args?: string[], pipe?: boolean }} [options]
 */
export const launchBrowser = (name, options) => new Browser().launch(name, options);

/** Call in a `describe`. The browser runs for as long as that suite does. */
export function useBrowser(name, options) {
  const browser = new Browser();
  before(`launch ${name}`, function () {
    this.timeout(60_000);
    return browser.launch(name, options);
  });
  after(`close ${name}`, () => browser.close());
  return browser;
}

async function serve(request, response) {
  const { pathname } = new URL(request.url, 'http://localhost');
  if (pathname === '/') {
    response.writeHead(200, { 'content-type': 'text/html' }).end('<!doctype html><body>');
    return;
  }
  try {
    const script = await readFile(new URL(`.${pathname}`, TEST_FOLDER));
    response.writeHead(200, { 'content-type': 'text/javascript' }).end(script);
  } catch {
    response.writeHead(404).end();
  }
}
