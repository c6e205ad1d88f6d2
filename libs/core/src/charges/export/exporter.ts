import { Pacer, type Caller } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Site } from '../../site/site';
import { Reports } from '../reports';
import type { Selection } from '../selection';
import { blocksOf } from './blocks';
import { focusLayout } from './focus-layout';
import type { Layout } from './layout';
import { CSV_LAYOUT, JSON_LINES_LAYOUT } from './plain-layouts';

export const EXPORT_FORMATS = ['csv', 'jsonl', 'focus'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

const CHUNK_LENGTH = 64 * 1024;
const LINES_AT_ONCE = 100;

// The quote is never closed, so that neither a CSV nor a JSON parser accepts the file.
const FAILURE_MARK = '"EXPORT FAILED: this file is incomplete\n';

@Injectable()
export class Exporter {
  constructor(
    private readonly reports: Reports,
    private readonly site: Site,
  ) {}

  /**
   * The text of the export, in pieces. Nothing is given before the store has answered. After a later
   * failure the text ends in a broken line, for readers that miss a cut connection or an exit code.
   */
  async *export(caller: Caller, selection: Selection, format: ExportFormat): AsyncGenerator<string> {
    const layout = this.layout(format);
    const pacer = new Pacer(selection.signal);
    let chunk = layout.header;
    let started = false;
    try {
      for await (const columns of this.reports.scanColumns(caller, selection, 'oldest-first')) {
        for (const { scopeId, period, type, tails } of await blocksOf(columns, layout, pacer)) {
          const head = layout.head(scopeId, period, type);
          for (let start = 0; start < tails.length; start += LINES_AT_ONCE) {
            chunk += head + tails.slice(start, start + LINES_AT_ONCE).join(head);
            if (chunk.length < CHUNK_LENGTH) continue;
            started = true;
            yield chunk;
            chunk = '';
            if (pacer.due) await pacer.pause();
          }
        }
      }
    } catch (error) {
      if (started) yield FAILURE_MARK;
      throw error;
    }
    yield chunk;
  }

  private layout(format: ExportFormat): Layout {
    if (format === 'csv') return CSV_LAYOUT;
    if (format === 'jsonl') return JSON_LINES_LAYOUT;
    const descriptions = new Map(this.site.metrics.map(({ type, description }) => [type, description]));
    return focusLayout(this.site.settings.export, descriptions);
  }
}
