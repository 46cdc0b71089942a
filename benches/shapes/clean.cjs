// Usage: node clean.cjs MAPSHAPER_FOLDER LAYER.shp GAP_WIDTH
// Prints the seconds that mapshaper's -clean takes, without the time to read the layer.
const [folder, layer, gapWidth] = process.argv.slice(2);
const mapshaper = require(folder);

const clean = mapshaper.cmd.cleanLayers;
mapshaper.cmd.cleanLayers = (...args) => {
  const start = performance.now();
  clean(...args);
  console.log((performance.now() - start) / 1000);
};
mapshaper.runCommands(["-i", layer, "-clean", `gap-width=${gapWidth}`]);
