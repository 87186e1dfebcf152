// The filters of the HTML report.

/** Runs in the browser. Without it the page still shows every finding. */
export const filterScript = `
const form = document.querySelector('form');
const cards = [...document.querySelectorAll('.finding')].map((card) => [card, card.textContent.toLowerCase()]);

function filter() {
  const { text, ...facets } = Object.fromEntries(new FormData(form));
  const words = text.toLowerCase().split(/\\s+/);
  const chosen = Object.entries(facets).filter(([, value]) => value !== '');
  for (const [card, content] of cards) {
    const fits = chosen.every(([name, value]) => ('|' + card.dataset[name] + '|').includes('|' + value + '|'));
    card.hidden = !fits || !words.every((word) => content.includes(word));
  }
  for (const file of document.querySelectorAll('.file')) file.hidden = !file.querySelector('.finding:not([hidden])');
  const shown = cards.filter(([card]) => !card.hidden).length;
  form.querySelector('output').textContent = shown + ' of ' + cards.length + ' shown';
  document.querySelector('.no-match').hidden = shown > 0;
}

form.hidden = false;
form.addEventListener('input', filter);
form.addEventListener('submit', (event) => event.preventDefault());
// The fields are cleared only after the event.
form.addEventListener('reset', () => setTimeout(filter));
filter();
`;
