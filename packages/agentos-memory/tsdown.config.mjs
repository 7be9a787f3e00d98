import { libraryBuilds } from '../../tsdown.base.mjs';
import { generate } from './generate.mjs';

await generate();

// One file, which Node loads sooner than two dozen. A framework's entry keeps its import of that framework.
const alwaysLoaded = {
  name: 'memory',
  tags: ['$initial'],
  test: (path) => /[\\/]src[\\/]/.test(path) && !/agents[\\/]frameworks|\.d\.ts$/.test(path),
};

export default libraryBuilds({
  browser: true,
  entry: {
    index: 'src/index.ts',
    'ai-sdk': 'src/agents/frameworks/ai-sdk.ts',
    langgraph: 'src/agents/frameworks/langgraph/index.ts',
    'openai-agents': 'src/agents/frameworks/openai-agents/index.ts',
  },
  outputOptions: { codeSplitting: { groups: [alwaysLoaded] } },
});
