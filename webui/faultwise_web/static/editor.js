// Checks the text while it is typed, and marks the problems by line.
"use strict";

{
  const PAUSE_MS = 400;
  const form = document.getElementById("editor");
  const text = document.getElementById("text");
  const gutter = document.getElementById("gutter");
  const preview = document.getElementById("preview");
  let timer;
  let isChecking = false;
  let isDirty = !document.getElementById("refusal").hidden;

  function drawGutter() {
    const count = text.value.split("\n").length;
    while (gutter.childElementCount > count) gutter.lastChild.remove();
    for (let line = gutter.childElementCount + 1; line <= count; line++) {
      gutter.appendChild(document.createElement("div")).textContent = line;
    }
    for (const marked of gutter.querySelectorAll("[class]")) marked.removeAttribute("class");
    for (const button of preview.querySelectorAll("[data-line]")) {
      gutter.children[button.dataset.line - 1]?.classList.add(button.parentElement.className);
    }
    gutter.scrollTop = text.scrollTop;
  }

  // One check at a time; if the text has moved on meanwhile, another follows.
  async function check() {
    if (isChecking) return;
    isChecking = true;
    const checked = text.value;
    try {
      const response = await fetch(form.dataset.preview, { method: "POST", body: new FormData(form) });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const refusal = page.getElementById("error") ?? `The text could not be checked: ${page.body.textContent}`;
      preview.replaceChildren(...(response.ok ? page.body.childNodes : [refusal]));
    } catch {
      preview.textContent = "The text could not be checked: no answer came from the server.";
    }
    isChecking = false;
    drawGutter();
    if (text.value !== checked) check();
  }

  function goToLine(line) {
    const lines = text.value.split("\n");
    const start = lines.slice(0, line - 1).reduce((length, earlier) => length + earlier.length + 1, 0);
    text.focus();
    text.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
    text.scrollTop = (line - 5) * parseFloat(getComputedStyle(text).lineHeight);
  }

  if (text) {
    text.addEventListener("input", () => {
      isDirty = true;
      drawGutter();
      clearTimeout(timer);
      timer = setTimeout(check, PAUSE_MS);
    });
    text.addEventListener("scroll", () => (gutter.scrollTop = text.scrollTop));
    preview.addEventListener("click", (event) => event.target.dataset.line && goToLine(Number(event.target.dataset.line)));
    form.addEventListener("submit", () => (isDirty = false));
    addEventListener("beforeunload", (event) => isDirty && event.preventDefault());
    drawGutter();
    if (document.getElementById("unchecked")) check();
  }
}
