// Keeps a server-rendered page current. Every page also works without this script, by reloading.
//
// It polls the plant's pulse. When that changes, it fetches the page again and swaps in the regions marked data-live.
// The other scripts use `main`, `select` and the constants, and listen for three events on the document: "redrawn"
// after such a swap, "selected" when the details of something are asked for, and "timed" with the server's time.
"use strict";

const POLL_MS = 600;
const STALE_AFTER_MS = 3000;
const PAGE_TIMEOUT_MS = 60000;
const SELECTION_KEYS = ["item", "load", "about", "goal", "goals"];
const main = document.querySelector("main");
let lastContact = Date.now();
let isBusy = false; // while a change is being saved
let isFollowingJob = false;
let latestRequest = 0;
let pressedAt = 0;

// Swaps in the regions marked data-live, and keeps what the user was in the middle of.
function redrawFrom(page) {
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
  typed.forEach(restoreTyped);
  filterItems();
  for (const [id, isOpen] of folds) document.getElementById(id)?.toggleAttribute("open", isOpen);
  for (const [id, left, top] of scrolled) document.getElementById(id)?.scrollTo(left, top);
  if (!scrolled.some(([id]) => id.endsWith("picture"))) centrePictures();
  if (!focused.isConnected) {
    const twin = document.getElementById(focused.id) ?? [...main.querySelectorAll("a")].find((a) => a.href === focused.href);
    (twin ?? document.getElementById("panel") ?? main).focus({ preventScroll: true });
  }
  followJob();
  document.dispatchEvent(new Event("redrawn"));
}

// What is being typed outlives the region that it stands in.
function restoreTyped(input) {
  const twin = document.getElementById(input.id);
  if (!twin || twin === input) return;
  twin.value = input.value;
  if (input.selectionStart !== null) twin.setSelectionRange(input.selectionStart, input.selectionEnd);
}

function showRefusal(message) {
  const banner = document.getElementById("refusal");
  banner.textContent = message;
  banner.hidden = !message;
}

// Fetches a page, and redraws this one from it. `refusal` is the server's reason, if it did not do what was asked.
async function fetchPage(url, options = {}) {
  const request = ++latestRequest;
  const response = await fetch(url, { ...options, signal: AbortSignal.timeout(PAGE_TIMEOUT_MS) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const refusal = (page.getElementById("error") ?? page.getElementById("refusal"))?.textContent ?? "";
  const isSamePage = page.title === document.title;
  // An answer that was overtaken shows an older state.
  if (isSamePage && request === latestRequest) redrawFrom(page);
  return { response, isSamePage, refusal: refusal || (isSamePage ? "" : "The server did not send this page; reload it.") };
}

// Whether the page is out of date though nothing was reported: a delay has run out, or the server's clock was set back.
// It waits for a click to finish.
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
      if (result.refusal) showRefusal(result.refusal);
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

// Sends a report, or changes a what-if, without leaving the page.
async function submitInPlace(form, submitter) {
  const fields = new URLSearchParams(new FormData(form, submitter));
  const isReport = form.method === "post";
  isBusy = true;
  showRefusal("");
  try {
    for (const [key, value] of new URLSearchParams(location.search)) {
      if (!isReport && SELECTION_KEYS.includes(key)) fields.set(key, value);
    }
    const url = isReport ? location.href : `${location.pathname}?${fields}`;
    const { response, refusal } = await fetchPage(url, isReport ? { method: "POST", body: fields } : {});
    if (refusal) return showRefusal(refusal);
    // Only what went with this change is cleared: not a time for another item, nor what has been typed meanwhile.
    const itemOf = (text) => text.slice(text.indexOf(":"));
    for (const input of form.querySelectorAll("#note, .times input")) {
      const isUsed = input.id === "note" || itemOf(input.name) === itemOf(submitter.value);
      if (isUsed && input.value === fields.get(input.name)) input.value = input.id === "note" ? "" : input.defaultValue;
    }
    if (!isReport) followAddress(response.url);
  } catch {
    showRefusal("No answer came from the server. The change may not have been recorded; check when it is back.");
  } finally {
    isBusy = false;
  }
}

// Opens the details of an item or a goal, or closes them. The selection is kept in the address.
async function select(selection) {
  if (isBusy) return;
  const url = new URL(location);
  for (const key of SELECTION_KEYS) {
    url.searchParams.delete(key);
    if (selection.get(key)) url.searchParams.set(key, selection.get(key));
  }
  history.replaceState(null, "", url);
  document.dispatchEvent(new Event("selected"));
  try {
    await fetchPage(url);
  } catch {
    showRefusal("No answer came from the server.");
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

// Hides the equipment that does not match the search.
function filterItems() {
  const words = (document.getElementById("search")?.value ?? "").toLowerCase().split(/\s+/);
  for (const item of document.querySelectorAll("#all-items > li")) {
    const text = item.firstElementChild.textContent.toLowerCase();
    // A lone letter or digit must stand alone: "switchboard b" is not to find switchboard A.
    const wholeWords = text.split(/[^\p{L}\p{N}]+/u);
    const matches = (word) => (word.length === 1 && words.length > 1 ? wholeWords.includes(word) : text.includes(word));
    item.hidden = !words.every(matches);
  }
  document.getElementById("no-match")?.toggleAttribute("hidden", !!main.querySelector("#all-items > li:not([hidden])"));
}

// Fetches the page again for as long as it shows a job that is running.
function followJob() {
  if (isFollowingJob || !main.querySelector("[data-running]")) return;
  isFollowingJob = true;
  setTimeout(async () => {
    try {
      const { refusal } = isBusy ? {} : await fetchPage(location.href);
      if (refusal) showRefusal(refusal);
    } catch {
      showRefusal("No answer came from the server.");
    }
    isFollowingJob = false;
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
  if (isBusy) showRefusal("Not recorded: you pressed a button while the change before it was being saved. Try again.");
  else submitInPlace(event.target, event.submitter);
});
document.addEventListener("click", (event) => {
  // By the second click of a double one, Lock has become Unlock.
  if (event.detail > 1 && event.target.closest("[data-in-place] button[name]")) event.preventDefault();
  const link = event.target.closest("[data-choose]");
  if (link && document.getElementById("board") && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    select(new URL(link.href).searchParams);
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
    select(new URLSearchParams());
  }
});
document.getElementById("search")?.addEventListener("input", filterItems);
centrePictures();
followJob();
if (main.dataset.pulseUrl) {
  poll();
  setInterval(markIfStale, 250);
}
