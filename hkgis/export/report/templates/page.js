
"use strict";
// Marks what is wider than the screen, so that the style sheet can say that it scrolls.
function markScrolling() {
  for (const box of document.querySelectorAll(".table > div, .stacked, :not(.stacked) > div:has(> .plot)")) {
    box.toggleAttribute("data-scrolls", box.scrollWidth > box.clientWidth + 8);
  }
}
addEventListener("resize", markScrolling);
markScrolling();

// Only a few sections are printed, and the chosen site's section must be one of them.
addEventListener("beforeprint", () => {
  const link = document.querySelector("#site > a");
  for (const figure of document.querySelectorAll("#sections figure")) {
    figure.classList.toggle("chosen", link?.hash === `#${figure.id}`);
  }
});
