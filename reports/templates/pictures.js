// Draws the charts that could not be drawn when the page was written.
(async () => {
  if (!window.vegaEmbed) return;
  for (const image of document.querySelectorAll("img[data-spec]")) {
    try {
      const { view } = await vegaEmbed(document.createElement("div"), JSON.parse(image.dataset.spec), { renderer: "svg" });
      image.onload = () => image.closest("figure")?.classList.toggle("wide", image.naturalWidth > image.dataset.halfWidth);
      image.src = `data:image/svg+xml,${encodeURIComponent(await view.toSVG())}`;
    } catch {
      image.alt += " (could not be drawn)";
    }
  }
})();
