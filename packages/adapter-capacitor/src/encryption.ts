import { StorageError } from '@tracekeep/sql-storage-core';
import type { CapacitorPlatform, CapacitorSqliteConnection, EncryptionMode } from './plugin.ts';

export interface EncryptionOptions {
  /** Default: true if `mode` or `passphrase` asks for encryption. */
  encrypted?: boolean;
  /**
   * `secret` opens or creates an encrypted database, `encryption` converts a plain one and
   * `decryption` converts it back. Default: `secret` if encrypted.
   */
  mode?: EncryptionMode;
  /** Put in the Keychain or Keystore on first use, and checked against it afterwards. */
  passphrase?: string;
}

const MODES: readonly EncryptionMode[] = ['no-encryption', 'secret', 'encryption', 'decryption'];

/**
 * Stores or checks the secret, and gives the mode to open with. The plugin answers several wrong
 * settings with a plain-text database and no error, so they are refused here.
 */
export async function prepareEncryption(
  sqlite: CapacitorSqliteConnection,
  platform: CapacitorPlatform,
  database: string,
  options: EncryptionOptions,
): Promise<EncryptionMode> {
  const mode = requestedMode(options);
  if (mode === 'no-encryption') return mode;
  if (platform === 'web') {
    throw new StorageError(
      'UNSUPPORTED',
      'The plugin cannot encrypt on the web. Ask for encryption only if Capacitor.isNativePlatform().',
    );
  }
  if (!(await sqlite.isInConfigEncryption()).result) {
    throw invalid(
      `Set plugins.CapacitorSQLite.${platform}IsEncryption to true in capacitor.config.`,
    );
  }
  await provideSecret(sqlite, options.passphrase);
  if (mode === 'secret') return mode;

  // The plugin converts at every open and fails the second time, but an app's options stay the same.
  const exists = (await sqlite.isDatabase(database)).result;
  const encrypted = exists && (await sqlite.isDatabaseEncrypted(database)).result;
  if (mode === 'encryption') return exists && !encrypted ? mode : 'secret';
  return encrypted ? mode : 'no-encryption';
}

function requestedMode({ encrypted, mode, passphrase }: EncryptionOptions): EncryptionMode {
  if (encrypted !== undefined && typeof encrypted !== 'boolean') {
    throw invalid('`encrypted` must be true or false.');
  }
  const wanted = encrypted === true || passphrase !== undefined;
  const chosen = mode ?? (wanted ? 'secret' : 'no-encryption');
  if (!MODES.includes(chosen)) throw invalid(`\`mode\` must be one of ${MODES.join(', ')}.`);
  if (chosen === 'no-encryption' ? wanted : encrypted === false) {
    throw invalid(
      '`encrypted`, `mode` and `passphrase` disagree on whether to encrypt. Remove one.',
    );
  }
  if (passphrase === '') throw invalid('`passphrase` is empty, which would encrypt nothing.');
  return chosen;
}

async function provideSecret(
  sqlite: CapacitorSqliteConnection,
  passphrase: string | undefined,
): Promise<void> {
  if (!(await sqlite.isSecretStored()).result) {
    if (passphrase === undefined) throw invalid('No secret is stored yet. Give `passphrase`.');
    await sqlite.setEncryptionSecret(passphrase);
  } else if (passphrase !== undefined && !(await sqlite.checkEncryptionSecret(passphrase)).result) {
    throw invalid(
      "`passphrase` is not the stored secret. To change that, use the plugin's changeEncryptionSecret.",
    );
  }
}

function invalid(message: string): StorageError {
  return new StorageError('INVALID_CONFIG', message);
}
