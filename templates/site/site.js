// Everything here is an addition to pages that work without it. Its words come from the page.
import { startClock } from "./clock.js";
import { offerGrid } from "./grid.js";
import { showProgress } from "./progress.js";
import { enhance } from "./work.js";

const form = document.querySelector("#work");
if (form) enhance(form);
document.querySelectorAll(".grid-switch").forEach(offerGrid);
document.querySelectorAll("#clock").forEach(startClock);
showProgress();
// The Back button can bring a page back as it was, from before some problems were done.
addEventListener("pageshow", (event) => event.persisted && showProgress());
