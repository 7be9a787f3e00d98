import type { StorageHooks } from '../contracts/hooks.ts';
import { StorageError } from '../errors.ts';

const HOOKS: readonly (keyof StorageHooks)[] = [
  'onBeforeQuery',
  'onAfterQuery',
  'onBeforeWrite',
  'onAfterWrite',
  'onBeforeTransaction',
  'onAfterTransaction',
  'onError',
];
// Other members are left alone, since the object may keep state of its own.
const LIKE_A_HOOK = /^(on|before|after)[A-Z]/;

/** A misnamed hook would never run, and it may be what guards or audits the writes. */
export function checkHooks(hooks: StorageHooks): StorageHooks {
  const refuse = (rule: string): never => {
    throw new StorageError('INVALID_CONFIG', rule);
  };
  if (typeof hooks !== 'object' || hooks === null) refuse('hooks must be an object.');
  for (const name of Object.keys(hooks)) {
    if (LIKE_A_HOOK.test(name) && !HOOKS.some((hook) => hook === name)) {
      refuse(`There is no hook "${name}". The hooks are ${HOOKS.join(', ')}.`);
    }
  }
  for (const name of HOOKS) {
    if (hooks[name] && typeof hooks[name] !== 'function') refuse(`${name} must be a function.`);
  }
  return hooks;
}
