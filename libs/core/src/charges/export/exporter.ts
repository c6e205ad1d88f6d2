import type { Caller } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Site } from '../../site/site';
import { Reports } from '../reports';
import type { Selection } from '../selection';
import { focusLayout } from './focus-layout';
import type { Layout } from './layout';
import { csvLayout, jsonLinesLayout } from './plain-layouts';

export const EXPORT_FORMATS = ['csv', 'jsonl', 'focus'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

const CHUNK_LENGTH = 64 * 1024;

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
    let chunk = layout.header;
    let started = false;
    try {
      for await (const { scopeId, frame } of this.reports.scan(caller, selection)) {
        for (const [type, points] of frame.entries()) {
          const lineOf = layout.lines(scopeId, frame.period, type);
          for (const point of points) {
            chunk += lineOf(point);
            if (chunk.length < CHUNK_LENGTH) continue;
            started = true;
            yield chunk;
            chunk = '';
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
    if (format === 'csv') return csvLayout();
    if (format === 'jsonl') return jsonLinesLayout();
    const descriptions = new Map(this.site.metrics.map(({ type, description }) => [type, description]));
    return focusLayout(this.site.settings.export, descriptions);
  }
}
