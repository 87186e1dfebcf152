// Each request fails in a stand-in for XMLHttpRequest. Nothing is sent.
import assert from 'node:assert/strict';
import { repeat } from './repeat.mjs';

globalThis.XMLHttpRequest = class {
  onloadend = null;
  open() {}
  setRequestHeader() {}
  abort() {}
  send() {
    // A browser fires error and then loadend.
    setTimeout(() => {
      this.onerror({});
      this.onloadend?.();
    });
  }
};

// It looks for XMLHttpRequest as it loads.
const { default: axios } = await import('axios');
await repeat((signal) =>
  assert.rejects(axios.get('http://127.0.0.1/', { adapter: 'xhr', signal }), { code: 'ERR_NETWORK' }),
);
