// Calls a `Memory` as its parent says, and never calls process.exit.
import { createOpenAiEmbedder, Memory } from '@tracekeep/agentos-memory';

const { embedder, ...config } = JSON.parse(process.argv[2]);
const warnings = [];
const mem = new Memory({
  ...config,
  ...(embedder && createOpenAiEmbedder(embedder)),
  onWarning: ({ code, message }) => warnings.push({ code, message }),
});

process.on('message', async ([method, ...args]) => {
  const answer = await mem[method](...args).then(
    (value) => ({ value }),
    ({ code, message }) => ({ error: { code, message } }),
  );
  process.send({ ...answer, warnings });
});
