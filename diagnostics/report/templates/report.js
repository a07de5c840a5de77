"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const stored = (id) => document.getElementById(id).content.textContent;

// A claim waits as text in a `noscript`, which costs nothing to load and shows without scripts.
function layOut(within) {
  for (const each of all("article > noscript", within)) each.outerHTML = each.textContent;
}

// A picture is decoded only when it is first seen, so that the page opens at once.
function draw(within, folded) {
  for (const place of all("[data-picture]:empty", within)) {
    if (!folded && place.closest("details:not([open])")) continue;
    const image = new Image();
    image.alt = place.dataset.alt;
    image.src = stored(`picture-${place.dataset.picture}`);
    place.append(image);
  }
}

function arrive() {
  // While a long page loads, `:target` matches nothing yet.
  const named = (view) => [view.id, encodeURI(view.id)].includes(location.hash.slice(1));
  const view = all(".view").find(named) ?? document.getElementById("summary");
  layOut(view);
  draw(view);
  if (view.id === "overview") filter();
  if (location.hash) view.focus({ preventScroll: true });
}

function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).blob();
}

async function save(button) {
  const parts = stored(`data-${button.dataset.save}`).split(" ").map(unpacked);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(await Promise.all(parts)));
  link.download = `${button.dataset.name}.csv`;
  link.click();
}

const lightbox = document.getElementById("enlarged");
function enlarge(button) {
  const { picture, alt } = button.dataset;
  const image = Object.assign(new Image(), { alt, src: stored(`picture-${picture}`) });
  lightbox.querySelector("div").replaceChildren(image);
  lightbox.showModal();
}

const form = document.getElementById("filters");
let words;
function filter() {
  layOut(document);
  const articles = all("article");
  words ??= articles.map((each) => `${each.id} ${each.dataset.tags} ${each.textContent}`.toLowerCase());
  const { verdict, paper, search } = form.elements;
  const sought = search.value.toLowerCase().split(/\s+/);
  const kept = articles.filter((each, index) =>
    (!verdict.value || each.dataset.verdict.split(" ").includes(verdict.value)) &&
    (!paper.value || each.dataset.paper === paper.value) &&
    sought.every((word) => words[index].includes(word)));
  const names = new Set(kept.map((each) => each.id));
  for (const row of all("tr[data-claim]")) row.hidden = !names.has(row.dataset.claim);
  for (const group of all("[data-group]")) group.hidden = !group.querySelector("[data-claim]:not([hidden])");
  form.querySelector("output").textContent = `${kept.length} of ${articles.length} claims`;
}

form.hidden = false;
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", arrive);
document.addEventListener("toggle", (event) => event.target.open && draw(event.target), true);
document.addEventListener("click", ({ target }) => {
  if (lightbox.contains(target)) lightbox.close();
  else if (target.closest("[data-picture]")) enlarge(target.closest("[data-picture]"));
  else if (target.closest("[data-save]")) save(target.closest("[data-save]"));
});

let closed = [];
addEventListener("beforeprint", () => {
  layOut(document);
  closed = all("details:not([open])");
  for (const each of closed) each.open = true;
  draw(document, true);
});
addEventListener("afterprint", () => closed.forEach((each) => (each.open = false)));
arrive();
