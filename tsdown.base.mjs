/**
 * The builds that a library ships: ESM and CommonJS with types for Node and, with `browser`,
 * an ESM build in which `#platform/*` imports resolve to their `.browser.ts` files. Any other
 * option is tsdown's, for the Node builds.
 */
export function libraryBuilds({
  entry = { index: 'src/index.ts' },
  browser = false,
  ...more
} = {}) {
  const node = {
    entry,
    format: ['esm', 'cjs'],
    platform: 'node',
    target: 'node20',
    dts: true,
    ...more,
  };
  if (!browser) return [{ ...node, outDir: 'dist' }];
  return [
    { ...node, outDir: 'dist/node' },
    {
      entry,
      format: 'esm',
      platform: 'browser',
      target: 'es2022',
      dts: false,
      outDir: 'dist/browser',
    },
  ];
}
