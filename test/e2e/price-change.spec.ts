import { testSites } from '../support/margay';
import { describePriceChange } from '../support/suites/pricing-suite';

describePriceChange(testSites(), () => ({}));
