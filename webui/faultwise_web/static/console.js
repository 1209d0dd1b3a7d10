// Keeps a server-rendered page current. Every page also works without this script, by reloading.
"use strict";

const POLL_MS = 600;
const STALE_AFTER_MS = 3000;
const CHOICE_KEYS = ["item", "load", "about", "goal", "goals"];
const main = document.querySelector("main");
let lastContact = Date.now();
let isBusy = false;
let isFollowing = false;
let latestRequest = 0;
let pressedAt = 0;

// Swaps in the regions marked data-live, and keeps what the user was in the middle of.
function adopt(page) {
  const focused = document.activeElement;
  const folds = [...main.querySelectorAll("details[id]")].map((details) => [details.id, details.open]);
  const scrolled = [...main.querySelectorAll("[data-keeps-scroll], .picture, #panel")].map((box) => [box.id, box.scrollLeft, box.scrollTop]);
  const typed = [...main.querySelectorAll("[data-live] input[id]")].filter((input) => input.value !== input.defaultValue);
  for (const region of main.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(region.id);
    if (region.dataset.key && region.dataset.key === fresh?.dataset.key) continue;
    if (fresh?.dataset.key) region.dataset.key = fresh.dataset.key;
    region.replaceChildren(...(fresh?.childNodes ?? []));
  }
  if (main.dataset.pulse) Object.assign(main.dataset, page.querySelector("main").dataset);
  typed.forEach(restore);
  filterItems();
  for (const [id, isOpen] of folds) document.getElementById(id)?.toggleAttribute("open", isOpen);
  for (const [id, left, top] of scrolled) document.getElementById(id)?.scrollTo(left, top);
  if (!scrolled.some(([id]) => id.endsWith("picture"))) centrePictures();
  if (!focused.isConnected) {
    const twin = document.getElementById(focused.id) ?? [...main.querySelectorAll("a")].find((a) => a.href === focused.href);
    (twin ?? document.getElementById("panel") ?? main).focus({ preventScroll: true });
  }
  followJob();
  document.dispatchEvent(new Event("adopted"));
}

// What is being typed outlives the region that it stands in.
function restore(input) {
  const twin = document.getElementById(input.id);
  if (!twin || twin === input) return;
  twin.value = input.value;
  if (input.selectionStart !== null) twin.setSelectionRange(input.selectionStart, input.selectionEnd);
}

function refuse(message) {
  const banner = document.getElementById("refusal");
  banner.textContent = message;
  banner.hidden = !message;
}

async function fetchPage(url, options = {}) {
  const request = ++latestRequest;
  const response = await fetch(url, { ...options, signal: AbortSignal.timeout(60000) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const refusal = (page.getElementById("error") ?? page.getElementById("refusal"))?.textContent ?? "";
  const isSamePage = page.title === document.title;
  // An answer that was overtaken shows an older state.
  if (isSamePage && request === latestRequest) adopt(page);
  return { response, isSamePage, refusal: refusal || (isSamePage ? "" : "The server did not send this page; reload it.") };
}

// A page also ends when a delay does, or when the server's clock is set back. It waits for a click to finish.
function hasExpired(time) {
  const { from, until } = main.dataset;
  return until && (time >= until || time < from - STALE_AFTER_MS) && Date.now() - pressedAt > POLL_MS;
}

async function poll() {
  try {
    const response = await fetch(main.dataset.pulseUrl, { signal: AbortSignal.timeout(STALE_AFTER_MS) });
    const time = Number(response.headers.get("Faultwise-Time"));
    if (time) document.dispatchEvent(new CustomEvent("timed", { detail: time }));
    if (response.ok && (await response.text()) === main.dataset.pulse && !hasExpired(time)) {
      lastContact = Date.now();
    } else if (response.ok && !isBusy) {
      const result = await fetchPage(location.href);
      if (result.refusal) refuse(result.refusal);
      if (result.isSamePage) lastContact = Date.now();
    }
  } catch {
    // The watch on lastContact reports it.
  }
  setTimeout(poll, POLL_MS);
}

function markIfStale() {
  const banner = document.getElementById("stale");
  const isStale = Date.now() - lastContact > STALE_AFTER_MS;
  if (isStale && banner.hidden) {
    const since = new Date(lastContact).toLocaleTimeString("en-GB", { timeZoneName: "short" });
    banner.textContent = `STALE: this page has had no update from the server since ${since}. Do not rely on it.`;
  }
  banner.hidden = !isStale;
  document.body.classList.toggle("stale", isStale);
}

async function submitInPlace(form, submitter) {
  const fields = new URLSearchParams(new FormData(form, submitter));
  const isReport = form.method === "post";
  isBusy = true;
  refuse("");
  try {
    for (const [key, value] of new URLSearchParams(location.search)) {
      if (!isReport && CHOICE_KEYS.includes(key)) fields.set(key, value);
    }
    const url = isReport ? location.href : `${location.pathname}?${fields}`;
    const { response, refusal } = await fetchPage(url, isReport ? { method: "POST", body: fields } : {});
    if (refusal) return refuse(refusal);
    // Only what went with this change is cleared: not a time for another item, nor what has been typed meanwhile.
    const itemOf = (text) => text.slice(text.indexOf(":"));
    for (const input of form.querySelectorAll("#note, .times input")) {
      const isUsed = input.id === "note" || itemOf(input.name) === itemOf(submitter.value);
      if (isUsed && input.value === fields.get(input.name)) input.value = input.id === "note" ? "" : input.defaultValue;
    }
    if (!isReport) followAddress(response.url);
  } catch {
    refuse("No answer came from the server. The change may not have been recorded; check when it is back.");
  } finally {
    isBusy = false;
  }
}

// Opens the details of an item or a goal, or closes them. The choice is kept in the address.
async function choose(choice) {
  if (isBusy) return;
  const url = new URL(location);
  for (const key of CHOICE_KEYS) {
    url.searchParams.delete(key);
    if (choice.get(key)) url.searchParams.set(key, choice.get(key));
  }
  history.replaceState(null, "", url);
  document.dispatchEvent(new Event("chosen"));
  try {
    await fetchPage(url);
  } catch {
    refuse("No answer came from the server.");
  }
  (document.getElementById("panel") ?? document.getElementById("diagram") ?? main).focus({ preventScroll: true });
}

// The menu's links carry the what-if to the other pages, so they must follow it.
function followAddress(url) {
  history.pushState(null, "", url);
  for (const link of document.querySelectorAll(".top nav a[href*='supposed=']")) {
    link.search = `${location.search}${location.search ? "&" : "?"}supposed=1`;
  }
  addEventListener("popstate", () => location.reload(), { once: true });
}

function filterItems() {
  const words = (document.getElementById("search")?.value ?? "").toLowerCase().split(/\s+/);
  for (const item of document.querySelectorAll("#all-items > li")) {
    const text = item.firstElementChild.textContent.toLowerCase();
    // A lone letter or digit must stand alone: "switchboard b" is not to find switchboard A.
    const marks = text.split(/[^\p{L}\p{N}]+/u);
    item.hidden = !words.every((word) => (word.length === 1 && words.length > 1 ? marks : text).includes(word));
  }
  document.getElementById("no-match")?.toggleAttribute("hidden", !!main.querySelector("#all-items > li:not([hidden])"));
}

function followJob() {
  if (isFollowing || !main.querySelector("[data-running]")) return;
  isFollowing = true;
  setTimeout(async () => {
    try {
      const { refusal } = isBusy ? {} : await fetchPage(location.href);
      if (refusal) refuse(refusal);
    } catch {
      refuse("No answer came from the server.");
    }
    isFollowing = false;
    followJob();
  }, POLL_MS);
}

function centrePictures() {
  for (const picture of document.querySelectorAll(".picture")) {
    // A tree's top box is drawn last.
    const top = picture.querySelector(picture.id === "tree-picture" ? "svg > :last-child" : "svg").getBoundingClientRect();
    picture.scrollLeft = top.left + top.width / 2 - picture.getBoundingClientRect().left - picture.clientWidth / 2;
  }
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-in-place]")) return;
  event.preventDefault();
  if (event.submitter?.ariaDisabled === "true") return;
  if (isBusy) refuse("Not recorded: you pressed a button while the change before it was being saved. Try again.");
  else submitInPlace(event.target, event.submitter);
});
document.addEventListener("click", (event) => {
  // By the second click of a double one, Lock has become Unlock.
  if (event.detail > 1 && event.target.closest("[data-in-place] button[name]")) event.preventDefault();
  const link = event.target.closest("[data-choose]");
  if (link && document.getElementById("board") && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    choose(new URL(link.href).searchParams);
  }
  if (event.target.matches("[data-print]")) print();
  if (!event.target.closest(".menu")) document.querySelector(".menu")?.removeAttribute("open");
});
document.addEventListener("pointerdown", () => (pressedAt = Date.now()));
document.addEventListener("keydown", (event) => {
  const search = document.getElementById("search");
  if (!search) return;
  if (event.key === "/" && !event.target.matches("input, textarea, select")) {
    event.preventDefault();
    search.focus();
    search.select();
  } else if (event.key === "Enter" && event.target.dataset.enter) {
    document.getElementById(event.target.dataset.enter)?.click();
  } else if (event.key === "Enter" && event.target === search) {
    main.querySelector("#all-items > li:not([hidden]) a")?.click();
  } else if (event.key === "Escape" && event.target.closest(".drawn .finder")) {
    document.getElementById("diagram").focus();
  } else if (event.key === "Escape" && document.getElementById("panel")) {
    choose(new URLSearchParams());
  }
});
document.getElementById("search")?.addEventListener("input", filterItems);
centrePictures();
followJob();
if (main.dataset.pulseUrl) {
  poll();
  setInterval(markIfStale, 250);
}
