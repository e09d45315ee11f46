function show(status) {
  for (const item of document.querySelectorAll("[data-status]")) {
    item.hidden = status !== "all" && item.dataset.status !== status;
  }
  for (const section of document.querySelectorAll("section:not([data-status])")) {
    section.hidden = status !== "all" && !section.querySelector("article:not([hidden])");
  }
}
for (const input of document.querySelectorAll("input[name=status]")) {
  input.addEventListener("change", () => show(input.value));
}
// A link to something that the filter hides lifts the filter.
addEventListener("hashchange", () => {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (target && target.closest("[hidden]")) {
    document.querySelector("input[value=all]").click();
    target.scrollIntoView();
  }
});
