// Zooms to a frame when it is clicked, and marks the frames that fit a search.
const frames = [...document.querySelectorAll(".frame")];
const [width, margin] = ["width", "margin"].map((name) => +document.documentElement.dataset[name]);

function zoom(chosen) {
  const [start, gas] = [+chosen.dataset.start, +chosen.dataset.gas];
  for (const frame of frames) {
    const left = Math.max(+frame.dataset.start - start, 0);
    const right = Math.min(+frame.dataset.start + +frame.dataset.gas - start, gas);
    frame.style.display = right > left ? "" : "none";
    frame.setAttribute("x", margin + (left / gas) * width);
    frame.setAttribute("width", (Math.max(right - left, 0) / gas) * width);
  }
}

for (const frame of frames) frame.addEventListener("click", () => zoom(frame));
document.getElementById("search").addEventListener("click", () => {
  const wanted = prompt("Mark the functions whose name holds:");
  for (const frame of frames) {
    frame.classList.toggle("found", !!wanted && frame.querySelector("text").textContent.includes(wanted));
  }
});
