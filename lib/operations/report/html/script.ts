/**
 * The page's search. An entry matches by its own text, and by the topic of each container around it. A container is
 * shown and opened if one of its entries matches.
 */
export const SCRIPT = `
const input = document.getElementById('search');
const status = document.getElementById('matches');
const holders = [...document.querySelectorAll('[data-holder]')];
const entries = [...document.querySelectorAll('[data-entry]')].map((element) => {
  const around = [];
  for (let up = element; (up = up.parentElement.closest('[data-holder]')); ) around.push(up);
  const topics = around.map((holder) => holder.firstElementChild).filter((first) => first.matches('[data-topic]'));
  const text = [...element.children, ...topics].map((part) => part.textContent).join(' ');
  return { element, around, text: text.toLowerCase() };
});

function search() {
  const words = input.value.toLowerCase().split(/\\s+/).filter(Boolean);
  const searching = words.length > 0;
  const holding = new Set();
  let matches = 0;
  for (const { element, around, text } of entries) {
    element.hidden = !words.every((word) => text.includes(word));
    if (element.hidden) continue;
    matches++;
    around.forEach((holder) => holding.add(holder));
  }
  for (const holder of holders) {
    holder.hidden = searching && !holding.has(holder);
    if (holder.matches('details')) holder.open = searching;
  }
  document.body.classList.toggle('searching', searching);
  const found = matches.toLocaleString('en-US') + (matches === 1 ? ' match' : ' matches');
  status.textContent = searching ? found + ' on this page for "' + input.value + '". The CSV report has every identity.' : '';
}

input.parentElement.hidden = false;
input.addEventListener('input', search);
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === input || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  input.focus();
});
`;
