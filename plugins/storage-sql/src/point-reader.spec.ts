import { fromColumns, type ScopedFrame } from '@margay/sdk';
import { openPluginContext } from '../../../test/support/in-process/plugin-context';
import { ALL, hourOf } from '../../../test/support/stores/search/drivers';
import { Catalog } from './catalog';
import sql from '.';
import { PointReader } from './point-reader';

it('gives whole frames in one order, whether or not a day fits in memory', async () => {
  const { context, close } = await openPluginContext(sql);
  const sizes = Object.entries({ a: 1500, b: 2100, c: 3, d: 600 });
  const frames = [0, 1, 24].flatMap((hour) =>
    sizes.map(([scopeId, size]) =>
      hourOf(
        scopeId,
        hour,
        Array.from({ length: hour < 24 ? size : 1 }, (_, i) => [`r${i}`, `${hour}`]),
      ),
    ),
  );
  const outline = ({ scopeId, frame }: ScopedFrame) => `${frame.period.begin} ${scopeId} ${frame.size}`;
  try {
    await sql.create({}, context).append(frames);
    const scans = [];
    for (const keptWeight of [Infinity, 1]) {
      const scanned = [];
      const reader = new PointReader(
        context.database,
        new Catalog(context.database, 'project_id'),
        keptWeight,
      );
      for await (const frame of reader.scan(ALL)) scanned.push(outline(frame));
      const byColumns = [];
      for await (const columns of reader.scanColumnsByTime(ALL))
        byColumns.push(...fromColumns(columns).map(outline));
      expect(byColumns).toEqual(scanned);
      scans.push(scanned);
    }
    expect(scans[1]).toEqual(scans[0]);
    expect(scans[0].toSorted()).toEqual(frames.map(outline));
  } finally {
    await close();
  }
});
