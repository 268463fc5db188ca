// Explorers on the static site. Python computed and drew every frame; this only looks them up.
"use strict";

function startExplorer(root) {
  const { texts, frames, pool } = JSON.parse(root.querySelector("script").textContent);
  const inputs = [...root.querySelectorAll("input, select")];
  const view = root.querySelector(".xt-view");
  const defaults = inputs.map((input) => input.value);

  function draw() {
    let frame = 0;
    inputs.forEach((input, i) => {
      frame = frame * texts[i].length + Number(input.value);
      if (input.type === "range") {
        input.setAttribute("aria-valuetext", texts[i][input.value]);
        input.nextElementSibling.textContent = texts[i][input.value];
      }
    });
    view.innerHTML = frames[frame].map((index) => pool[index]).join("");
  }

  function show(values) {
    inputs.forEach((input, i) => (input.value = values[i]));
    draw();
  }

  root.addEventListener("input", draw);
  root.addEventListener("change", () => {
    draw();
    root.querySelector(".xt-status").textContent = view.querySelector(".xt-readouts").textContent;
  });
  let beforePrint = defaults;
  addEventListener("beforeprint", () => {
    beforePrint = inputs.map((input) => input.value);
    show(defaults);
  });
  addEventListener("afterprint", () => show(beforePrint));
  root.querySelectorAll(":disabled").forEach((control) => (control.disabled = false));
  root.querySelectorAll(".xt-play").forEach((button) => startPlayer(root, button, draw));
}

// Plays from when it first scrolls into view until the reader takes over.
function startPlayer(root, button, draw) {
  const slider = button.parentElement.querySelector("input");
  let timer = null;
  const watcher = new IntersectionObserver(([seen]) => seen.isIntersecting && play(true), {
    threshold: 0.3,
  });

  function play(on) {
    watcher.disconnect();
    clearInterval(timer);
    timer = on ? setInterval(step, 350) : null;
    button.textContent = on ? "Pause" : "Play";
  }

  function step() {
    slider.value = (Number(slider.value) + 1) % (Number(slider.max) + 1);
    draw();
  }

  button.addEventListener("click", () => play(timer === null));
  for (const type of ["input", "pointerdown", "focus"]) {
    slider.addEventListener(type, () => play(false));
  }
  addEventListener("beforeprint", () => play(false));
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches) watcher.observe(root);
}

addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".xt-explorer").forEach(startExplorer);
});
