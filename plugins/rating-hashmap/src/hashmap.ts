import type {
  CloudKittyImport,
  DataFrame,
  Examination,
  Finding,
  Period,
  PluginContext,
  RateSchedule,
  RatingContext,
  RatingModule,
  RatingRequest,
  Route,
  RuleCoverage,
} from '@margay/sdk';
import { LRUCache } from 'lru-cache';
import { HashmapCard } from './card/editor';
import { importHashmap } from './cloudkitty-import';
import { diagnoseRules } from './diagnosis';
import { PriceList } from './pricing/price-list';
import { catalogRoutes } from './routes/catalog-routes';
import { overviewRoutes } from './routes/overview-route';
import { ruleRoutes } from './routes/rule-routes';
import { RuleBook } from './rules/rule-book';

/** The latest revision, and a few old ones for explanations. */
const REVISIONS_KEPT = 8;
/** A rule takes about a kilobyte, so of a large set only one revision is kept. */
const RULES_KEPT = 50_000;

export class Hashmap implements RatingModule {
  readonly pointwise = true;
  readonly rateCard: HashmapCard;
  private readonly book: RuleBook;
  private readonly priceLists = new LRUCache<number, Promise<PriceList>>({
    max: REVISIONS_KEPT,
    maxSize: RULES_KEPT,
  });

  constructor(private readonly context: PluginContext) {
    this.book = new RuleBook(context);
    this.rateCard = new HashmapCard(this.book, context);
  }

  async rate(frame: DataFrame, context: RatingContext): Promise<DataFrame> {
    return (await this.priceListAt(context.revision)).rate(frame, context);
  }

  async rateBatch(requests: readonly RatingRequest[]): Promise<DataFrame[]> {
    const revisions = new Set(requests.map(({ context }) => context.revision));
    if (revisions.size === 1)
      return (await this.priceListAt(requests[0]!.context.revision)).rateBatch(requests);
    return Promise.all(requests.map(({ frame, context }) => this.rate(frame, context)));
  }

  async schedule({ revision }: Pick<RatingContext, 'revision'>): Promise<RateSchedule> {
    return (await this.priceListAt(revision)).schedule();
  }

  async coverage(period: Period, context: RatingContext): Promise<RuleCoverage> {
    return (await this.priceListAt(context.revision)).coverage(period, context);
  }

  async diagnose(examination: Examination): Promise<Finding[]> {
    return diagnoseRules(await this.book.find({ deleted: null }), examination);
  }

  importCloudKitty(source: CloudKittyImport): Promise<void> {
    return importHashmap(source, this.book);
  }

  routes(): Route[] {
    const { book, context } = this;
    return [...catalogRoutes(book, context), ...ruleRoutes(book, context), ...overviewRoutes(book, context)];
  }

  private priceListAt(revision: number): Promise<PriceList> {
    const known = this.priceLists.get(revision);
    if (known) return known;
    const loading = this.book.termsAt(revision).then((rules) => {
      const priceList = new PriceList(rules, this.context.billingMonthOf);
      this.priceLists.set(revision, Promise.resolve(priceList), {
        size: Math.min(rules.length + 1, RULES_KEPT),
      });
      return priceList;
    });
    this.priceLists.set(revision, loading, { size: 1 });
    // The caller gets the failure; the next one reads the rules again.
    loading.catch(() => this.priceLists.delete(revision));
    return loading;
  }
}
