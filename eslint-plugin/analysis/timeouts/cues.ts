// Can this text race work against a timer? Such a file need not speak of signals at all.
//
//   await withTimeout(fetch(url), 5000);   // yes

const limitsTime = /Timeout(?<!setTimeout|clearTimeout)\w*[(<]/;
const startsWork = /fetch\(|['"](node:)?(child_process|https?)['"]/;

export const mayRaceTimer = (text: string): boolean =>
  text.includes('.race(') ||
  (text.includes('Timeout') &&
    (limitsTime.test(text) || (text.includes('new Promise') && text.includes('setTimeout') && startsWork.test(text))));
