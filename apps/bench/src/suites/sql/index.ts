// Each adapter beside its bare driver: pnpm bench sql [--adapter postgres] [--seconds 2]
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { formatBytes, formatDuration, printTable } from '../../shared/table.ts';
import { engines, type Report } from './engines.ts';
import type { Cost } from './footprint.ts';

const { values } = parseArgs({
  options: {
    adapter: { type: 'string', multiple: true, default: Object.keys(engines) },
    seconds: { type: 'string', default: '2' },
    json: { type: 'boolean' },
  },
});
const seconds = Number(values.seconds);
if (!(seconds > 0) || !values.adapter.every((kind) => Object.hasOwn(engines, kind))) {
  console.error(
    `--seconds takes a number, and --adapter one of ${Object.keys(engines).join(', ')}.`,
  );
  process.exit(2);
}

/** In a process of its own, as in an application, where one driver is all that the runtime sees. */
function measureApart(adapter: string): (Report & { adapter: string })[] {
  const flags = ['--json', '--adapter', adapter, '--seconds', values.seconds];
  const command = [...process.execArgv, import.meta.filename, ...flags];
  const [report] = JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
  if (!report) console.log(`${adapter} was skipped: it needs Chromium.\n`);
  return report ? [{ adapter, ...report }] : [];
}

function print(reports: ReturnType<typeof measureApart>): void {
  printTable(
    reports.flatMap(({ adapter, results }) =>
      results.map(({ workload, baseline, subject, ratio, interval }) => ({
        Adapter: adapter,
        Workload: workload,
        'Bare driver': formatDuration(baseline),
        Tracekeep: formatDuration(subject),
        'Ratio (95% interval)': `${ratio.toFixed(3)} (${interval.map((end) => end.toFixed(3)).join('–')})`,
      })),
    ),
  );
  const describe = (cost?: Cost): string =>
    cost ? `${formatDuration(cost.startMs)}, ${formatBytes(cost.bytes)}` : '';
  printTable(
    reports.map(({ adapter, footprint }) => ({
      'Start-up and memory': adapter,
      'Bare driver': describe(footprint.bare),
      Tracekeep: describe(footprint.adapter),
    })),
  );
}

if (values.json) {
  const reports = [];
  for (const kind of values.adapter)
    reports.push(await engines[kind as keyof typeof engines](seconds));
  console.log(JSON.stringify(reports));
} else {
  print(values.adapter.flatMap(measureApart));
}
