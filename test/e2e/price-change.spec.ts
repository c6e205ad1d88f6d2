import { testSites } from '../support/margay';
import { describePriceChange } from '../support/pricing-suite';

describePriceChange(testSites(), () => ({}));
