import { API_SECTIONS, checkApi } from '@margay/api';
import { createLogger, descriptorsOf, loadSite, SkipStep, surveyPlugins, type Site } from '@margay/core';
import { ConfigurationError } from '@margay/sdk';
import { print, printable, printResult, warn } from '../common/output';
import { sourcesOf } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { allSections } from './option-text';
import { referenceTables } from './reference';
import { sampleConfig } from './sample-config';

export interface SampleOptions extends SiteOptions {
  readonly markdown?: boolean;
}

export async function checkConfig(options: SiteOptions & OutputOptions): Promise<void> {
  try {
    const site = await loadSite({ ...sourcesOf(options), appSections: API_SECTIONS });
    const warnings = [...site.warnings, ...checkApi(site)];
    const skipStep = new SkipStep(site, createLogger(site.settings.DEFAULT, { quiet: true }));
    await skipStep.check().finally(() => skipStep.onModuleDestroy());
    const summary = summaryOf(site);
    printResult(options, { valid: true, faults: [], warnings, ...summary }, () => {
      for (const warning of warnings) warn(warning);
      for (const [name, value] of Object.entries(summary)) {
        print(`${name.padEnd(10)}  ${printable([value].flat().join(', '))}`);
      }
      print('The configuration is valid.');
    });
  } catch (error) {
    if (!options.json || !(error instanceof ConfigurationError)) throw error;
    printResult(options, { valid: false, faults: error.faults }, () => undefined);
    process.exitCode = 1;
  }
}

function summaryOf(site: Site): Record<string, string | readonly string[]> {
  return {
    files: [...site.configFiles, site.settings.collect.metrics_conf],
    fetcher: site.fetcher.descriptor.name,
    collectors: site.collectors.map(({ descriptor }) => descriptor.name),
    rating: site.ratingModules.map(({ descriptor }) => descriptor.name),
    storage: site.storage.descriptor.name,
    types: site.metrics.map(({ type }) => type),
    ...(site.unusedOptions.length > 0 && { unused: site.unusedOptions }),
  };
}

export async function printSample(options: SampleOptions): Promise<void> {
  const survey = await surveyPlugins(sourcesOf(options));
  if (survey.faults.length > 0) throw new ConfigurationError(survey.faults);
  const plugins = await descriptorsOf(survey);
  const sections = allSections(API_SECTIONS, plugins);
  process.stdout.write(options.markdown ? referenceTables(sections, plugins) : sampleConfig(sections));
}
