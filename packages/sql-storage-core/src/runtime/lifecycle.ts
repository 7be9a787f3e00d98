import type {
  AdapterOptions,
  StorageAdapter,
  StorageCapability,
  StorageOpenOptions,
} from '../contracts/adapter.ts';
import type { AdapterContext } from '../contracts/context.ts';
import type { Driver, DriverHost, DriverOpenOptions } from '../contracts/driver.ts';
import { StorageError } from '../errors.ts';
import { createContext } from './context.ts';
import { logEvents } from './debug-log.ts';
import { Emitter } from './emitter.ts';
import { translateError } from './engine-errors.ts';
import { Observer } from './observer.ts';
import { RootScope } from './root-scope.ts';
import { Session } from './session.ts';

const MAX_TIMER_MS = 2 ** 31 - 1;

function settle(defaults: StorageOpenOptions, overrides: StorageOpenOptions): DriverOpenOptions {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  const options: StorageOpenOptions = { ...defaults, ...Object.fromEntries(given) };
  const { busyTimeoutMs = 5000, slowQueryMs = 100, durability = 'normal', filePath } = options;
  const refuse = (rule: string): never => {
    throw new StorageError('INVALID_CONFIG', rule);
  };
  for (const [name, value] of Object.entries({ busyTimeoutMs, slowQueryMs })) {
    if (typeof value !== 'number' || !(value >= 0)) refuse(`${name} must be a number, 0 or more.`);
  }
  if (!['normal', 'full'].includes(durability)) refuse("durability must be 'normal' or 'full'.");
  if (filePath !== undefined && (typeof filePath !== 'string' || !/^[^\0]+$/.test(filePath))) {
    refuse("filePath must be the path of a file, or ':memory:'.");
  }
  // Passed over, these would give a database in memory, which loses every write.
  const misnamed = ['path', 'file', 'filename', 'filepath'].find((name) => name in options);
  if (misnamed) refuse(`There is no option "${misnamed}". Give the file as filePath.`);
  return { ...options, slowQueryMs, busyTimeoutMs: Math.min(busyTimeoutMs, MAX_TIMER_MS) };
}

/** Opens and closes one adapter's database, and holds what outlives both. */
export class Lifecycle {
  readonly driver: Driver;
  readonly events: Emitter = new Emitter();
  readonly observer: Observer;
  readonly context: AdapterContext;
  capabilities: ReadonlySet<StorageCapability>;
  session: Session | undefined;
  /** Set while the adapter is open. */
  root: RootScope | undefined;
  /** The `open` or `close` under way. They take turns. */
  transition: Promise<void> | undefined;
  // Truly private, so that logging an adapter cannot show a connection string.
  readonly #defaults: StorageOpenOptions;
  private stopLogging: (() => void) | undefined;

  constructor(driver: Driver, { hooks, ...defaults }: AdapterOptions) {
    this.driver = driver;
    this.#defaults = defaults;
    this.capabilities = new Set(driver.capabilities);
    this.observer = new Observer(driver.kind, this.events, hooks);
    this.context = createContext(this);
  }

  get isOpen(): boolean {
    return this.root !== undefined;
  }

  open(overrides: StorageOpenOptions = {}): Promise<void> {
    return this.inTurn(async () => {
      if (this.root) return;
      const options = settle(this.#defaults, overrides);
      const { debug, verbose } = options.adapterOptions ?? {};
      this.stopLogging?.();
      if (debug ?? verbose) {
        this.stopLogging = logEvents(this.events, this.driver.kind, verbose ?? console.error);
      }
      this.observer.slowQueryMs = options.slowQueryMs ?? 0;
      try {
        this.root = await this.connect(options);
      } catch (error) {
        if (error instanceof Error) this.reportError(error);
        throw error;
      }
      this.session = this.root.session;
      this.capabilities = new Set(this.session.database.capabilities ?? this.driver.capabilities);
      this.events.emit('connection:opened', { context: this.context });
    });
  }

  close(): Promise<void> {
    return this.inTurn(async () => {
      const { root } = this;
      if (!root) return;
      await root.retire();
      try {
        await root.session.database.close();
      } catch (error) {
        throw translateError(error, this.driver);
      } finally {
        this.root = undefined;
        this.events.emit('connection:closed', { context: this.context });
      }
    });
  }

  private async connect(options: DriverOpenOptions): Promise<RootScope> {
    const { driver } = this;
    let root: RootScope | undefined;
    const host: DriverHost = {
      exclusive: async (work) => (root ? root.exclusive(() => work()) : work()),
      reportError: (error) => {
        if (root) root.session.healthy = false;
        this.reportError(translateError(error, driver));
      },
    };
    let session: Session;
    try {
      const database = await driver.open(options, host);
      const report = (error: Error): void => this.reportError(error);
      session = new Session(driver, database, options.busyTimeoutMs, this.events, report);
    } catch (error) {
      throw translateError(error, driver);
    }
    try {
      const scope = new RootScope(session, options.readOnly === true);
      root = scope;
      await options.inspect?.({
        get: (sql, parameters) => scope.query('get', sql, parameters),
        all: (sql, parameters) => scope.query('all', sql, parameters),
      } as Pick<StorageAdapter, 'get' | 'all'>);
      if (session.database.configure) await scope.exclusive(() => session.database.configure?.());
      return scope;
    } catch (error) {
      try {
        await session.database.close();
      } catch {
        // The first error is the one that explains.
      }
      throw error;
    }
  }

  private reportError(error: Error): void {
    this.events.emit('connection:error', { context: this.context, error });
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    const outcome = this.transition ? this.transition.then(step) : step();
    const done = (): void => {
      if (this.transition === settled) this.transition = undefined;
    };
    const settled: Promise<void> = outcome.then(done, done);
    this.transition = settled;
    return outcome.then();
  }
}
