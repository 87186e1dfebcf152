import { suggests } from './marked.js';

const limited = (body: string) => `export async function load(url) {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), 5000);
  ${body}
}`;
const get = 'await fetch(url, { signal: limit.signal })';

suggests('no-leaked-timer', 'a finally that clears it', [
  limited(`⟦try {\n    ⟧${get};\n  ⟦} finally {\n    ⟧clearTimeout(timer);⟦\n  }⟧`),
  limited(`⟦try {\n    ⟧${get};\n  ⟦} finally {\n    ⟧clearTimeout(timer);⟦\n  }⟧\n  await more();`),
  // The body is still read with no limit.
  limited(
    `⟦try {\n    ⟧const answer = ${get};\n  ⟦clearTimeout(timer);\n  →  ⟧return answer.json();⟦\n  } finally {\n    clearTimeout(timer);\n  }⟧`,
  ),
  limited(
    `try {\n    const answer = ${get};\n    clearTimeout(timer);\n    return answer.json();\n  } catch {\n    return null;\n  }⟦ finally {\n    clearTimeout(timer);\n  }⟧`,
  ),
  `export async function load(url) {
  try {
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(), 5000);
    ⟦try {\n      ⟧const answer = ${get};\n    ⟦clearTimeout(timer);\n    →  ⟧return answer;⟦\n    } finally {\n      clearTimeout(timer);\n    }⟧
  } catch {
    return null;
  }
}`,
  // This success leaves the timer to limit the body.
  limited(`const answer = ${get};\n  if (answer.ok) return answer;\n  clearTimeout(timer);`),
]);
