const path = require('node:path');

// The actions take only Core.Logger from @adobe/aio-sdk, which would otherwise bring in every product SDK.
const UNUSED_SDKS = [
  '@adobe/aio-lib-analytics',
  '@adobe/aio-lib-campaign-standard',
  '@adobe/aio-lib-core-auth',
  '@adobe/aio-lib-core-tvm',
  '@adobe/aio-lib-customer-profile',
  '@adobe/aio-lib-events',
  '@adobe/aio-lib-files',
  '@adobe/aio-lib-target',
];

// node-fetch needs it only on a Node that has no URL class. Loading it makes Node 22 warn about `punycode` in every log.
const UNUSED_URL_PARSER = 'whatwg-url';

// Adobe starts one compiler per action. Sharing a cache, they parse the modules they have in common only once.
const cached = new Map();

function shareCache({ cache }) {
  cache.hooks.store.tap('shareCache', (id, etag, data) => cached.set(id, { etag: etag?.toString(), data }));
  cache.hooks.get.tap('shareCache', (id, etag) => {
    const entry = cached.get(id);
    return entry?.etag === etag?.toString() ? entry?.data : undefined;
  });
}

// Merely naming Request makes Node load its own HTTP client, which no action uses. fetch-retry names it at each call.
function hideNodesFetch(compiler) {
  new compiler.webpack.DefinePlugin({ 'typeof Request': JSON.stringify('undefined') }).apply(compiler);
}

module.exports = {
  plugins: [shareCache, hideNodesFetch],
  // One file per action, even where a dependency uses import().
  output: { asyncChunks: false },
  resolve: {
    cache: true,
    extensions: ['.ts'],
    alias: Object.fromEntries([...UNUSED_SDKS, UNUSED_URL_PARSER].map((name) => [name, false])),
  },
  module: {
    rules: [
      {
        test: /\.ts$/,
        loader: require.resolve('ts-loader'),
        options: { transpileOnly: true, configFile: path.join(__dirname, 'tsconfig.json') },
      },
      {
        include: /@adobe[\\/]aio-lib-state[\\/]lib[\\/]/,
        resolve: { alias: { ajv$: require.resolve('./scripts/caching-ajv') } },
      },
    ],
  },
};
