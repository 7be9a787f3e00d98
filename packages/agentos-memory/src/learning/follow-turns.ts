import type { Brain } from '../store/brain/brain.ts';
import { linkNames } from './entities/link.ts';
import { followRelations } from './extraction/relations.ts';
import { withdrawFacts } from './extraction/withdraw.ts';
import { notePurgedTurns } from './observe/thread.ts';

/**
 * Keeps what is made of turns in step with them, also in a process that never observes. These
 * listeners change traces and entities, so they come before all others.
 */
export function followTurns(brain: Brain, config: { graph?: boolean; link?: boolean }): void {
  const { graph = true, link = false } = config;
  brain.listen(withdrawFacts);
  brain.listen(notePurgedTurns);
  if (graph) brain.listen(linkNames(link));
  brain.listen(followRelations(graph));
}
