// Gives the workload without a server, for a history too long to load into Prometheus quickly.
require('./typescript');
const { defineCollector } = require('@margay/sdk');
const { BEGIN, HOUR, METRIC_NAMES, METRICS, projectIds, resourcesOf, valueOf } = require('./workload');

// In each project. They are dealt to the metrics in turn.
const MOST_RESOURCES = Number(process.env.BENCH_RESOURCES ?? Infinity);

function countOf(project, metric) {
  const turn = (project + METRIC_NAMES.indexOf(metric)) % METRIC_NAMES.length;
  return Math.ceil((MOST_RESOURCES - turn) / METRIC_NAMES.length);
}

const projects = new Map(projectIds({ projects: 10_000 }).map((id, project) => [id, project]));

function collectBatch({ metric, scopeIds, periods }) {
  return scopeIds.flatMap((scopeId) =>
    resourcesOf(projects.get(scopeId), metric.name)
      .slice(0, countOf(projects.get(scopeId), metric.name))
      .map((resource) => ({
        scopeId,
        groupby: { id: resource.id },
        metadata: { [METRICS[metric.name].label]: resource.kind },
        values: periods.map(({ begin }) => valueOf(resource, (begin - BEGIN) / HOUR)),
      })),
  );
}

function collect({ metric, scopeId, period }) {
  const series = collectBatch({ metric, scopeIds: [scopeId], periods: [period] });
  return series.map(({ groupby, metadata, values: [value] }) => ({ groupby, metadata, value }));
}

module.exports = defineCollector({
  name: 'generated',
  description: "Computes the benchmark's workload.",
  sdk: '^1',
  create: () => ({ collect, collectBatch }),
});
