const form = document.getElementById("filters");
const articles = [...document.querySelectorAll("article")];
const words = articles.map((each) => `${each.dataset.claim} ${each.dataset.tags} ${each.textContent}`.toLowerCase());

function filter() {
  const { verdict, paper, search } = form.elements;
  const sought = search.value.toLowerCase().split(/\s+/);
  const kept = articles.filter((each, index) =>
    (!verdict.value || each.dataset.verdict.split(" ").includes(verdict.value)) &&
    (!paper.value || each.dataset.paper === paper.value) &&
    sought.every((word) => words[index].includes(word)));
  const names = new Set(kept.map((each) => each.dataset.claim));
  for (const each of document.querySelectorAll("[data-claim]")) each.hidden = !names.has(each.dataset.claim);
  for (const group of document.querySelectorAll("[data-group]")) group.hidden = !group.querySelector("[data-claim]:not([hidden])");
  form.querySelector("output").textContent = `${kept.length} of ${articles.length} claims`;
}

form.hidden = false;
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
filter();

// A link must reach its claim even when a filter hides it.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link && document.getElementById(decodeURIComponent(link.hash.slice(1)))?.hidden) {
    form.reset();
    filter();
  }
});

let closed = [];
addEventListener("beforeprint", () => {
  closed = [...document.querySelectorAll("details:not([open])")];
  for (const each of closed) each.open = true;
});
addEventListener("afterprint", () => closed.forEach((each) => (each.open = false)));
