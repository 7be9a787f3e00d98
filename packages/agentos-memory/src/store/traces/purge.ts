export { assertAllSet } from './purge-guards.ts';
export { writeAndScrub } from './scrub.ts';
